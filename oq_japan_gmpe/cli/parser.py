"""The whole command line. Imports only the standard library, so that help is instant."""

import argparse
import os
import pkgutil
import re
import sys
from collections.abc import Sequence
from importlib import import_module
from typing import Any, NoReturn

from oq_japan_gmpe import __version__
from oq_japan_gmpe.cli import commands
from oq_japan_gmpe.errors import did_you_mean

COMMANDS = [module.name for module in pkgutil.iter_modules(commands.__path__)]


#: Given twice, these would drop a whole earthquake, list or model
_ONLY_ONCE = (
    *("fault", "faults", "rupture", "hypocentre", "event"),
    *("points", "site_model", "stations", "events", "logic_tree", "model"),
)


class _Single(argparse.Action):
    """A flag of one value. The last of several counts, but never in silence."""

    def __call__(self, parser: Any, namespace: Any, values: Any, option: str | None = None) -> None:
        earlier = getattr(namespace, self.dest, self.default)
        if option and earlier is not self.default and earlier != values:
            if self.dest in _ONLY_ONCE:
                parser.error(f"{option} is given twice, but a run takes one: run it once for each")
            print(f"warning: {option} is given twice, and the last is used", file=sys.stderr)
        setattr(namespace, self.dest, values)


class _Parser(argparse.ArgumentParser):
    def __init__(self, *args: Any, **kwargs: Any) -> None:
        super().__init__(*args, **kwargs)
        self.register("action", None, _Single)

    def parse_known_args(self, args: Any = None, namespace: Any = None) -> Any:
        repeated = [one for one in self._actions if isinstance(one, argparse._AppendAction)]
        lists = {"--model", "--format"} & {flag for one in repeated for flag in one.option_strings}
        words = _as_typed(sys.argv[1:] if args is None else args, lists)
        parsed, unknown = super().parse_known_args(words, namespace)
        for flag in unknown if self.get_default("run") else ():  # in a command's own parser
            if flag.startswith("--"):
                known = re.findall(r"--[\w-]+", self.format_usage())
                self.error(f"unrecognized arguments: {flag}{did_you_mean(flag, known)}")
        return parsed, unknown

    def error(self, message: str) -> NoReturn:
        self.exit(2, f"{self.prog}: error: {message} (see {self.prog} --help)\n")


def _as_typed(words: Sequence[str], lists: set[str]) -> list[str]:
    """
    Accept ``--model A B`` and ``--format png,pdf``, for the flags that are ``lists``.
    If ``--model`` simply took several values, it would swallow a flatfile that follows it.
    """
    found: list[str] = []
    for word in words:
        is_model = re.fullmatch(r"\[.*|[A-Z]\w+(\(.*\))?", word, re.DOTALL)
        follows_model = "--model" in lists and found[-2:-1] == ["--model"]
        if follows_model and is_model and not os.path.exists(word):
            found.append("--model")
        is_list = lists.intersection(found[-1:]) and re.fullmatch(r"\w+(,\w+)+", word)
        first, *others = word.split(",") if is_list else [word]
        found += [first, *(part for other in others for part in (found[-1], other))]
    return found


def build_parser() -> argparse.ArgumentParser:
    """The parser of the whole command line."""

    def examples(lines: list[str]) -> dict[str, Any]:
        epilog = "examples:\n" + "\n".join(f"  oq-japan {line}".rstrip() for line in lines)
        return {"epilog": epilog, "formatter_class": argparse.RawDescriptionHelpFormatter}

    modules = {name: import_module(f"oq_japan_gmpe.cli.commands.{name}") for name in COMMANDS}
    parser = _Parser(
        prog="oq-japan",
        description="Hazard, shake maps and ground-motion models for Japan, with OpenQuake.",
        **examples(
            [f"{name} {modules[name].EXAMPLES[0]}" for name in ("models", "predict", "demo")]
        ),
    )
    parser.add_argument("--version", action="version", version=__version__)
    choices = parser.add_subparsers(dest="command", required=True, metavar="COMMAND")
    for name, module in modules.items():
        summary = module.SUMMARY
        command = choices.add_parser(
            name,
            help=summary,
            description=f"{summary[0].upper()}{summary[1:]}.",
            allow_abbrev=False,  # an abbreviation would break when a later flag shares it
            **examples([f"{name} {line}" for line in module.EXAMPLES]),
        )
        module.add_flags(command)
        command.set_defaults(run=module.run)
    return parser
