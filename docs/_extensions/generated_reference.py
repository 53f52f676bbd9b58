"""Replaces a page's comment with the reference of the commands, or of the Python interface."""

import argparse
import inspect
import textwrap
from collections.abc import Iterator
from importlib import import_module

from sphinx.application import Sphinx

from oq_japan_gmpe.analysis import Result
from oq_japan_gmpe.cli.parser import build_parser

PUBLIC_MODULES = ("analysis", "figures", "records", "", "imt", "components", "errors")


def _command(name: str, parser: argparse.ArgumentParser) -> Iterator[str]:
    yield f"### `oq-japan {name}`\n\n{parser.description}\n"
    examples = textwrap.dedent(str(parser.epilog).partition("\n")[2])
    yield f"```sh\n{examples}\n```\n"
    formatter = parser._get_formatter()
    for group in parser._action_groups:
        actions = [action for action in group._group_actions if action.dest != "help"]
        if actions:
            title = str(group.title)
            yield f"**{title[0].upper()}{title[1:]}**\n\n```{{eval-rst}}"
            for action in actions:
                text = formatter._expand_help(action) if action.help else ""
                required = " (required)" if action.required and action.option_strings else ""
                yield f"``{formatter._format_action_invocation(action)}``{required}\n   \\ {text}\n"
            yield "```\n"


def commands() -> Iterator[str]:
    actions = build_parser()._actions
    [chooser] = [action for action in actions if isinstance(action, argparse._SubParsersAction)]
    for name, parser in chooser.choices.items():
        yield from _command(name, parser)


def python_interface() -> Iterator[str]:
    seen = set()
    for part in PUBLIC_MODULES:
        module = import_module(f"oq_japan_gmpe.{part}".rstrip("."))
        names = getattr(module, "__all__", None) or [
            name
            for name, thing in vars(module).items()
            if getattr(thing, "__module__", "") == module.__name__ and not name.startswith("_")
        ]
        things = {name: getattr(module, name) for name in sorted(names, key=str.lower)}
        things = {name: thing for name, thing in things.items() if thing not in seen}
        if not things:
            continue
        seen.update(things.values())
        yield f"## `{module.__name__}`\n\n```{{eval-rst}}\n.. automodule:: {module.__name__}\n"
        for name, thing in things.items():
            if inspect.isclass(thing):
                # A result has private fields, and users never build one.
                is_result = any(x[0] == "_" for x in getattr(thing, "__dataclass_fields__", ()))
                name += "()" if is_result else ""
                yield f".. autoclass:: {name}\n   :members:\n   :undoc-members:"
                if issubclass(thing, Result):
                    yield "   :inherited-members: tuple"
                yield "   :exclude-members: COEFFS\n"
            else:
                yield f".. autofunction:: {name}\n"
        yield "```\n"


def _expand(app: Sphinx, name: str, source: list[str]) -> None:
    for lines in (commands, python_interface):
        marker = f"<!-- generated: {lines.__name__} -->"
        if marker in source[0]:
            app.env.note_reread()
            source[0] = source[0].replace(marker, "\n".join(lines()))


def setup(app: Sphinx) -> None:
    app.connect("source-read", _expand)
