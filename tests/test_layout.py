"""Imports point one way. Those inside functions count too."""

import ast
import graphlib
from importlib import import_module

from oq_japan_gmpe import analysis
from tests.helpers import ROOT

PACKAGE = ROOT / "oq_japan_gmpe"

#: A part imports only from itself and from the lines below it
LAYERS = [
    {"__main__"},
    {"cli"},
    {"analysis"},
    {"figures"},
    {"hazard", "scenario", "empirical", "records", "demos"},
    {"jobs"},
    {"maps"},
    {"ruptures"},
    {"models"},
    {"gsim", "sites", "imt", "_loader"},
    {"engine"},
    {"files"},
    {"components"},
    {"common"},
    {"errors"},
    {"notes"},
    {"__version__"},
]

#: The same within ``hazard``
STAGES = [
    "places",
    "trees",
    "sources",
    "job",
    "curves",
    "nodes",
    "design",
    "summary",
    "tables",
    "headlines",
]
PUBLIC = ["", ".analysis", ".records", ".figures", ".errors", ".demos"]


def imports():
    """The modules that each module imports, as tuples of names below the package."""
    paths = {
        tuple(
            part for part in path.relative_to(PACKAGE).with_suffix("").parts if part != "__init__"
        ): path
        for path in PACKAGE.rglob("*.py")
    }
    graph = {module: set() for module in paths if module}
    for module, imported in graph.items():
        for node in ast.walk(ast.parse(paths[module].read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import | ast.ImportFrom):
                assert not getattr(node, "level", 0), f"{module} has a relative import"
                for alias in node.names:
                    top, *name = f"{getattr(node, 'module', '')}.{alias.name}".strip(".").split(".")
                    if top == PACKAGE.name:
                        is_module = tuple(name) in paths or len(name) == 1
                        imported.add(tuple(name if is_module else name[:-1]))
    return graph


def test_imports_point_down():
    depth = {part: index for index, layer in enumerate(LAYERS) for part in layer}
    upward = [
        (module, other)
        for module, others in imports().items()
        for other in others
        if other[0] != module[0] and depth[other[0]] <= depth[module[0]]
    ]
    assert upward == []


def test_each_stage_of_hazard_imports_only_earlier_ones():
    pairs = {
        (module[1], other[1])
        for module, others in imports().items()
        for other in others
        if module[0] == other[0] == "hazard" and len(other) > 1
    }
    assert ("design", "curves") in pairs
    assert [pair for pair in pairs if STAGES.index(pair[0]) < STAGES.index(pair[1])] == []


def test_no_import_circle_between_modules_or_between_folders_at_any_depth():
    graph = imports()
    assert ("errors",) in graph["common", "checks"]
    for depth in range(1, max(map(len, graph)) + 1):
        cut = {module[:depth]: set() for module in graph}
        for module, others in graph.items():
            cut[module[:depth]] |= {other[:depth] for other in others} - {module[:depth]}
        assert set(graphlib.TopologicalSorter(cut).static_order()) >= set(cut)  # a circle raises


def test_the_commands_use_only_public_names():
    public = {f"{PACKAGE.name}{part}": import_module(f"{PACKAGE.name}{part}") for part in PUBLIC}
    used = set()
    for path in (PACKAGE / "cli").rglob("*.py"):
        for node in ast.walk(ast.parse(path.read_text(encoding="utf-8"))):
            if isinstance(node, ast.Import):
                used |= {(one.name, "") for one in node.names}
            elif isinstance(node, ast.ImportFrom):
                used |= {(node.module, one.name) for one in node.names}
            elif isinstance(node, ast.Attribute) and ast.unparse(node.value) == "analysis":
                used.add((f"{PACKAGE.name}.analysis", node.attr))
    ours = {x for x in used if x[0].startswith(PACKAGE.name) and ".cli" not in x[0]}
    allowed = {(module, name) for module, one in public.items() for name in one.__all__}
    allowed |= {(PACKAGE.name, part[1:] or "__version__") for part in PUBLIC}
    assert (f"{PACKAGE.name}.analysis", "shakemap") in ours and ours - allowed == set()


def test_type_checkers_see_the_names_that_analysis_loads():
    tree = ast.parse((PACKAGE / "analysis/__init__.py").read_text(encoding="utf-8"))
    [block] = [node for node in tree.body if isinstance(node, ast.If)]
    seen = {one.name: import_module(line.module) for line in block.body for one in line.names}
    assert sorted(seen) == analysis.__all__
    assert all(getattr(home, name) is getattr(analysis, name) for name, home in seen.items())


def test_no_text_is_multiplied_by_a_condition():
    def is_such(node):
        is_product = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult)
        return is_product and (
            isinstance(node.left, ast.JoinedStr)
            or isinstance(getattr(node.left, "value", None), str)
            and isinstance(node.right, ast.Compare | ast.UnaryOp | ast.Call)
        )

    assert any(map(is_such, ast.walk(ast.parse("'s' * (count > 1)"))))
    trees = {path: ast.parse(path.read_text(encoding="utf-8")) for path in PACKAGE.rglob("*.py")}
    assert [path for path, tree in trees.items() if any(map(is_such, ast.walk(tree)))] == []
