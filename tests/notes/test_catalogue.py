"""The source and the catalogue agree, and every message takes the one channel."""

import ast
import configparser
import inspect
import re
import string
from dataclasses import fields

from oq_japan_gmpe import analysis, records
from oq_japan_gmpe.notes import options
from oq_japan_gmpe.notes.text import catalogue
from tests.helpers import ROOT
from tests.release import surface

PACKAGE = ROOT / "oq_japan_gmpe"
TREES = {
    path.relative_to(PACKAGE).as_posix(): ast.parse(path.read_text(encoding="utf-8"))
    for path in PACKAGE.rglob("*.py")
}
#: By function: the position of the code, and the values that the function adds
TAKE_CODES = {
    **dict.fromkeys(("note", "count", "worst", "Text"), (0, set())),
    "drop": (1, set()),
    "fill": (2, {"name"}),
}
FROM_ROWS = {"rows", "named", "first", "places"}


def nodes(kind):
    return [
        (path, x) for path, tree in TREES.items() for x in ast.walk(tree) if isinstance(x, kind)
    ]


def texts():
    """Each string in the source that is no docstring, by its file."""
    docstrings = {id(node.value) for _, node in nodes(ast.Expr)}
    constants = (one for one in nodes(ast.Constant) if id(one[1]) not in docstrings)
    return [(path, node.value) for path, node in constants if isinstance(node.value, str)]


def calls_with_codes():
    for path, call in nodes(ast.Call):
        name = getattr(call.func, "id", None) or getattr(call.func, "attr", "")
        is_ours = isinstance(call.func, ast.Name) or name in ("drop", "fill")
        position, added = TAKE_CODES.get(name, (99, None))
        if is_ours and len(call.args) > position:
            code = call.args[position]
            for one in (code.body, code.orelse) if isinstance(code, ast.IfExp) else [code]:
                if isinstance(one, ast.Constant):
                    has_rows = name in ("drop", "fill") or (name != "Text" and len(call.args) > 1)
                    given = {keyword.arg for keyword in call.keywords} | added
                    yield path, name, one.value, given | (FROM_ROWS if has_rows else set())


def test_each_call_names_an_entry_and_gives_its_values():
    calls, wrong = list(calls_with_codes()), []
    for path, function, code, given in calls:
        entry = catalogue().get(code)
        parsed = string.Formatter().parse(entry.template) if entry else ()
        lacking = {name for _, name, *_ in parsed if name} - given - {"_"}
        is_note = entry and entry.severity in ("warning", "caution", "info") and entry.action
        if not entry or (lacking and None not in given) or not (is_note or function == "Text"):
            wrong.append((path, code, lacking))
    assert len(calls) > 300 and wrong == []


def test_each_entry_is_used_and_stands_once():
    assert set(catalogue()) - {text for _, text in texts()} == set()
    found = []
    for path in (PACKAGE / "notes/en").glob("*.ini"):
        parser = configparser.ConfigParser(interpolation=None)
        parser.read(path, encoding="utf-8")
        found += [code for section in parser.values() for code in section]
    assert sorted(found) == sorted(catalogue())


def test_nothing_else_warns_or_logs():
    others = r"warnings\.warn|log\.(info|warning)|warn_once|print"
    speaking = {
        path for path, call in nodes(ast.Call) if re.fullmatch(others, ast.unparse(call.func))
    }
    assert {path for path in speaking if not path.startswith("cli/")} == {
        "notes/account.py",
        "common/progress.py",
        "engine/import_watch.py",  # of a start-up that failed
        "engine/entry_points.py",  # of a plugin that cannot be loaded
        "engine/running.py",  # the order to the engine's process
    }


def test_each_option_in_a_message_is_a_flag_and_a_keyword():
    flags = {flag for command in surface.commands().values() for flag in command}
    public = [getattr(analysis, name) for name in analysis.__all__]
    callables = [*public, analysis.Result.save, records.measure_files]
    keywords = {
        name
        for one in callables
        if callable(one) and one is not analysis.Result
        for name in inspect.signature(one).parameters
    }
    keywords |= {one.name for one in fields(records.Settings)}
    messages = [text for path, text in texts() if not path.startswith(("cli/", "notes/"))]
    messages += [entry.template for entry in catalogue().values()]
    marked = [one for text in messages for one in re.finditer(r"`--([\w-]+)[^`|]*(\|)?", text)]
    assert len(marked) > 100
    assert {one[1] for one in marked if f"--{one[1]}" not in flags} == set()
    spelled = {options.spelled(f"`--{one[1]}`", as_flags=False) for one in marked if not one[2]}
    assert {one.partition("=")[0] for one in spelled} - keywords == set()
    # An unmarked flag must follow its command, and so is right in Python too.
    commands = "".join(f"(?<!{x} )" for x in ("fit", "measure", "figures", "hazard", "sources"))
    unmarked = rf"(?<!`){commands}(?<![\w<!-])--[a-z]"
    assert [text for text in messages if re.search(unmarked, text)] == []
