"""
Gives a national method the type of earthquake that its tectonic region type stands for.

A context does not hold its region type, so the model is built again with ``earthquake_type``. The
calculation then stores that option, and so says what was computed.
"""

from collections.abc import Callable, Sequence
from typing import Any

from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.engine.members import is_ours, members, with_members
from oq_japan_gmpe.engine.options import Options, named_models, spelled_out
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.notes import note

PURPOSE = "give the national methods each source's type of earthquake"

OPTION = "earthquake_type"
#: What a national method takes without that option
DEFAULT_TYPE = "crustal"
_ANY_TRT = "*"


def type_under(trt: object) -> str:
    """The type of earthquake of one of the three usual region types; empty for any other."""
    return next((kind for kind, name in TRTS.items() if name.lower() == str(trt).lower()), "")


def untyped(model: Any) -> list[str]:
    """The names of the national methods in a model that were given no type."""

    def inside(one: Any) -> list[Any]:
        # A calibration keeps the options with which it was fitted.
        is_fitted = is_ours(one) and any(x is one for x in one.description.calibrations)
        return [] if is_fitted else members(one)

    methods = (one for one in with_members(model, inside) if is_ours(one) and not members(one))
    return [
        type(one).__name__
        for one in methods
        if one.description.follows_groups and OPTION not in one.kwargs
    ]


def typed_options(description: Options, kind: str) -> Options:
    """A copy of ``{name: options}``, in which each national method without a type has this one."""
    typed = spelled_out(description)
    for model, options in named_models(typed):
        if is_ours(model) and model.description.follows_groups:
            options.setdefault(OPTION, kind)
    return typed


def _typed(model: Any, kind: str) -> Any:
    if kind in ("", DEFAULT_TYPE) or not untyped(model):
        return model
    [options] = typed_options({type(model).__name__: model.kwargs}, kind).values()
    rebuilt = type(model)(**options)
    for name in untyped(rebuilt):
        raise InputError(
            f"{type(model).__name__} does not pass {OPTION} on to {name}, which would take {kind} "
            f"earthquakes as {DEFAULT_TYPE}: use ModifiableGMPE"
        )
    if hasattr(model, "weight"):
        rebuilt.weight = model.weight
    return rebuilt


def read_tree(
    original: Callable[..., Any], job: Any, trts: Sequence[str], /, *args: Any, **kwargs: Any
) -> Any:
    """Wraps ``get_gsim_lt``, whose ``trts`` are those of the job's sources, if it has any."""
    tree = original(job, trts, *args, **kwargs)
    if not (hasattr(job, "_holds_our_models") and any(untyped(x.gsim) for x in tree.branches)):
        return tree
    if "gsim_logic_tree" not in job.inputs and set(trts) - {_ANY_TRT}:
        tree = _by_region_type(job, trts)
    for number, branch in enumerate(tree.branches):
        trt = getattr(job, "tectonic_region_type", "") if branch.trt == _ANY_TRT else branch.trt
        model, siblings = _typed(branch.gsim, type_under(trt)), tree.values[branch.trt]
        if model not in siblings:  # the engine tells the branches of a set apart by their text
            siblings[siblings.index(branch.gsim)] = model
            fields = branch.trt, branch.id, model, branch.weight, branch.effective
            tree.branches[number] = type(branch)(*fields)
    return tree


def _by_region_type(job: Any, trts: Sequence[str]) -> Any:
    """The job's one ``gsim`` with a branch set for each region type, which it would merge."""
    from openquake.baselib.node import Node
    from openquake.hazardlib.gsim_lt import GsimLogicTree

    def branch_set(number: int, trt: str) -> Any:
        parts = [Node("uncertaintyModel", text=job.gsim), Node("uncertaintyWeight", text="1")]
        branch = Node("logicTreeBranch", {"branchID": f"b{number}"}, nodes=parts)
        labels = {"branchSetID": f"bs{number}", "applyToTectonicRegionType": trt}
        return Node(
            "logicTreeBranchSet", {"uncertaintyType": "gmpeModel", **labels}, nodes=[branch]
        )

    sets = [branch_set(*pair) for pair in enumerate(sorted(trts), 1)]
    root = Node("logicTree", {"logicTreeID": "models"}, nodes=sets)
    return GsimLogicTree(job.inputs["job_ini"], sorted(trts), root)


def for_maker(trt: str, models: Any) -> Any:
    """
    A ContextMaker's list or dictionary of models, typed by how its region type begins. That serves
    a tree that was stored, or never read, and such names as ``Subduction Interface northeast``.
    """
    if not any(map(untyped, models)):
        return models
    begun = (kind for kind, name in TRTS.items() if str(trt).lower().startswith(name.lower()))
    kind = next(begun, DEFAULT_TYPE)

    def typed(model: Any) -> Any:
        rebuilt = _typed(model, kind)
        rebuilt._toml = model._toml  # the engine finds its weights and realizations by this
        for name in untyped(model) if not type_under(trt) and trt != _ANY_TRT else ():
            note("type_of_unusual_region", model=name, kind=kind, trt=trt)
        return rebuilt

    if isinstance(models, dict):
        return {typed(model): rlzs for model, rlzs in models.items()}
    return [typed(model) for model in models]


def note_unknown_type(maker: Any) -> None:
    """In a job whose rupture has no region type, say which type each national method takes."""
    if maker.trt == _ANY_TRT and not type_under(getattr(maker.oq, "tectonic_region_type", "")):
        for name in (name for model in maker.gsims for name in untyped(model)):
            note("type_without_region", model=name)
