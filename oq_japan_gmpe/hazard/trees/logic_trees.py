"""What gets hazard curves: each model, family of models or logic tree, with its IMTs."""

from collections.abc import Callable, Collection, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

from openquake.hazardlib.gsim.base import registry

from oq_japan_gmpe.common.checks import choice, listed
from oq_japan_gmpe.common.description import central
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.common.quantities import family_of
from oq_japan_gmpe.components import COMPONENTS
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.staging import AnyPath
from oq_japan_gmpe.models.evaluation import MissingIMT, require_family
from oq_japan_gmpe.models.logic_tree import branch_set_names, branches_as_written
from oq_japan_gmpe.models.model import (
    Model,
    build_model,
    load_models,
    model_label,
    parse_model,
)
from oq_japan_gmpe.models.national_method import DEFAULT_IMTS, national_method_for
from oq_japan_gmpe.notes import note

#: The name of a logic tree's mean hazard in tables and figures
TREE_MEAN = "Logic-tree mean"
#: How the engine ends the names of a family's classes, in the order of TRTS
_FAMILY_ENDINGS = (("Asc", "SInter", "SSlab"), ("Crustal", "SubInterface", "SubSlab"))
EVERY_TYPE = tuple(TRTS)


@dataclass(frozen=True)
class LogicTree:
    """The weighted models behind one hazard curve. A single model is a tree with one branch."""

    label: str
    #: The models of each branch set, by the types of earthquake that it serves
    branch_sets: dict[tuple[str, ...], list[Model]]
    imts: tuple[str, ...] = ()
    #: The horizontal component to which Ansary's ratios convert its models, or None
    component: str | None = None
    #: Vs30 in m/s that replaces every site's own, or None
    vs30: float | None = None

    @property
    def models(self) -> list[Model]:
        """The distinct models of all its branches."""
        return list({x.label: x for models in self.branch_sets.values() for x in models}.values())

    @property
    def motion(self) -> str:
        """The kind of motion that it predicts: ``horizontal``, ``vertical`` or ``vh_ratio``."""
        return self.models[0].motion

    def served(self) -> Iterator[tuple[str, Model]]:
        """The pairs of a type of earthquake and a model that serves it."""
        for kinds, models in self.branch_sets.items():
            yield from ((kind, model) for kind in kinds for model in models)

    def branches(self, kind: str, imt: str = "") -> list[tuple[Model, float]]:
        """The models that have a weight for a type of earthquake and an IMT, with that weight."""
        own = (model for served, model in self.served() if served == kind)
        return [(x, x.weight(imt) or 1.0) for x in own if not x.weights or x.weight(imt)]

    def counted(self, imt: str) -> list[Model]:
        """The models that have a weight for an IMT, for any type of earthquake."""
        return [model for kind in TRTS for model, _ in self.branches(kind, imt)]

    def declares(self, imt: str) -> bool:
        """Whether its models all offer this kind of IMT."""
        try:
            for model in self.counted(imt):
                require_family(model, imt)
        except MissingIMT:
            return False
        return True

    def serving(self, kinds: Collection[str]) -> "LogicTree":
        """The tree for these types of earthquake alone, each of which must have a model."""
        if lacking := [TRTS[x] for x in TRTS if x in kinds and not self.branches(x)]:
            raise InputError(
                f"the logic tree has no branch set for {' or '.join(lacking)}, and such "
                'earthquakes are within reach. Add one, or let one set apply to every type with "*"'
            )
        sets = {tuple(x for x in own if x in kinds): y for own, y in self.branch_sets.items()}
        return replace(self, branch_sets={own: models for own, models in sets.items() if own})

    def component_of(self, imt: str) -> str:
        """The component of its results for an IMT, which all its branches must share."""
        held = {central(x.converted(imt, self.component)[0]) for x in self.counted(imt)}
        if len(held) > 1:
            raise InputError(
                f"the branches of the logic tree give {imt} on different components, "
                f"{' and '.join(sorted(held))}, so they have no mean"
            )
        return held.pop()


class HazardTrees(NamedTuple):
    """The logic trees of one run."""

    #: The trees that get hazard curves: the user's, and then any that design adds
    trees: list[LogicTree]
    #: The label of each horizontal tree's vertical tree, by its own label
    verticals: dict[str, str]
    #: For design: the relations for duration and long-period peaks, given the hazard
    conditional_trees: list[LogicTree]
    #: The labels of the trees that may lack every IMT, since the user did not name them
    optional: set[str]

    @property
    def models(self) -> list[Model]:
        """Every model that is evaluated."""
        return [model for tree in (*self.trees, *self.conditional_trees) for model in tree.models]

    @property
    def ignores_depth(self) -> bool:
        """Whether a hazard curve of the user's own rests on a distance along the surface."""
        models = (x for tree in self.trees if not self.is_derived(tree) for x in tree.models)
        return any({"repi", "rjb"} & set(model.gsim.REQUIRES_DISTANCES) for model in models)

    @property
    def with_spectra(self) -> list[LogicTree]:
        """For design: the horizontal trees that have a spectrum."""
        found = (tree for tree in self.trees if tree.label in self.verticals)
        return [tree for tree in found if "SA" in map(family_of, tree.imts)]

    @property
    def durations(self) -> LogicTree:
        """For design: the relation for duration."""
        return self.conditional_trees[0]

    @property
    def derived(self) -> dict[str, str]:
        """For design: the label of the horizontal tree, by that of the vertical one made of it."""
        return {y: x for x, y in self.verticals.items() if y in self.optional}

    def is_derived(self, tree: LogicTree) -> bool:
        """Whether it is a vertical tree that design adds, and so repeats a horizontal one."""
        return tree.label in self.derived


def named_trees(
    models: Sequence[Any] | str, logic_tree: AnyPath | None, intensity_relation: str | None = None
) -> list[LogicTree]:
    """The trees that the user names: the logic tree's file, and then each model or family."""
    found = [] if logic_tree is None else [_read_tree(logic_tree, intensity_relation)]
    for spec in listed(models):
        label, members = _family(spec)
        members = load_models(members, False, intensity_relation)
        if members[0].weights:
            raise InputError("give a logic tree by its path as logic_tree, not by its branches")
        kinds = [(kind,) for kind in TRTS] if label else [EVERY_TYPE]
        sets = {own: [model] for own, model in zip(kinds, members, strict=True)}
        found.append(LogicTree(label or members[0].label, sets))
        if [tree.label for tree in found].count(found[-1].label) > 1:
            raise InputError(f"{found[-1].label} is named twice")
    return found


def _family(spec: Any) -> tuple[str, list[Any]]:
    """A family's label and its model for each type of earthquake. A single model has no label."""
    if isinstance(spec, str):
        name, options = parse_model(spec.strip())
        for endings in _FAMILY_ENDINGS:
            if name not in registry and all(name + ending in registry for ending in endings):
                return model_label(name, options), [build_model(name + x, options) for x in endings]
    return "", [spec]


def _read_tree(path: AnyPath, intensity_relation: str | None) -> LogicTree:
    names = {name.lower(): name for name in branch_set_names(path)}
    if others := names.keys() - {"*", *map(str.lower, TRTS.values())}:
        note("trts_unused", path=path, trts=[names[name] for name in sorted(others)])
    kinds: dict[str, tuple[str, ...]] = {}
    for kind, region in TRTS.items():
        if name := names.get(region.lower(), names.get("*")):
            kinds[name] = (*kinds.get(name, ()), kind)
    sets = {
        own: load_models(branches_as_written(path, name), False, intensity_relation)
        for name, own in kinds.items()
    }
    return LogicTree(TREE_MEAN, sets)


def usual_imts(named: Sequence[LogicTree], has_spectrum: bool) -> list[str]:
    """The IMTs of a run that names none."""
    if all(_is_national(tree) and tree.declares(INTENSITY) for tree in named):
        return list(DEFAULT_IMTS)
    if has_spectrum:
        return []
    raise InputError('name the quantities with `--imt`, such as JMA, PGA or "SA(1.0)"')


def default_trees(
    named: Sequence[LogicTree], imts: Sequence[str], intensity_relation: str | None
) -> list[LogicTree]:
    """The national methods that the IMTs need, unless the user chose other models."""
    if not all(map(_is_national, named)):
        return []
    lacking = [imt for imt in imts if not any(tree.declares(imt) for tree in named)]
    names = set(map(national_method_for, lacking))
    return named_trees(sorted(names), None, intensity_relation)


def _is_national(tree: LogicTree) -> bool:
    return all(x.description.follows_groups and x.motion == "horizontal" for x in tree.models)


def on_common_component(
    trees: Sequence[LogicTree], imts: Sequence[str], component: str | None
) -> list[LogicTree]:
    """The trees on the named component, or on the geometric mean where their components differ."""
    if component is not None:
        return [replace(x, component=choice("component", component, COMPONENTS)) for x in trees]

    def meets_another(tree: LogicTree) -> bool:
        shared = [imt for imt in imts if imt != INTENSITY and tree.declares(imt)]
        rivals = [tree, *(other for other in trees if any(map(other.declares, shared)))]
        return len({x.component for y in rivals for x in y.models if x.motion == "horizontal"}) > 1

    return [replace(x, component="geometric_mean") if meets_another(x) else x for x in trees]


def with_imts(
    trees: Sequence[LogicTree],
    imts: Sequence[str],
    try_out: Callable[[Model, str], None],
    optional: Collection[str],
) -> list[LogicTree]:
    """
    Each tree with those of the ``imts``, and then of its own, that it offers. ``try_out`` raises
    :class:`MissingIMT` for the others. The ``optional`` labels are of trees that may go without.
    """
    found, refusals = [], {}
    for tree in trees:
        wanted = list(dict.fromkeys([*imts, *tree.imts]))
        for imt in wanted:
            try:
                for model in {one.label: one for one in tree.counted(imt)}.values():
                    try_out(model, imt)
            except MissingIMT as refusal:
                refusals[tree.label, imt] = refusal
        if offered := tuple(imt for imt in wanted if (tree.label, imt) not in refusals):
            found.append(replace(tree, imts=offered))
    served = {key for tree in found for key in (tree.label, *tree.imts)}
    needed = {*imts, *({tree.label for tree in trees} - {*optional})} - served
    if unserved := [why.marked for keys, why in refusals.items() if needed.intersection(keys)]:
        hint = ". Name another with `--model`; oq-japan models lists ours"
        causes = "; ".join(dict.fromkeys(unserved))
        raise MissingIMT(causes + hint if all(map(_is_national, trees)) else causes)
    for label in (tree.label for tree in found if tree.label not in optional):
        if lacking := [imt for imt in imts if (label, imt) in refusals]:
            why = refusals[label, lacking[0]]
            note("curve_missing", imts=lacking, model=label, cause=why)
    return found
