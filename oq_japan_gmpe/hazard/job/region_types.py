"""Each group of sources has a tectonic region type in a job, and its own form of each model."""

from collections.abc import Mapping, Sequence
from dataclasses import replace

from oq_japan_gmpe.common.description import MJ
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.engine import morikawa
from oq_japan_gmpe.engine.descriptions import TRTS
from oq_japan_gmpe.files.jshis.groups import Group
from oq_japan_gmpe.hazard.sources.types import MutexSource, Source
from oq_japan_gmpe.hazard.trees.logic_trees import LogicTree
from oq_japan_gmpe.models.evaluation import computed_imt
from oq_japan_gmpe.models.magnitude import Scale
from oq_japan_gmpe.models.model import Model, build_model
from oq_japan_gmpe.models.national_method import for_group, group_options


def trts_of(sources: Sequence[Source], trees: Sequence[LogicTree]) -> dict[Source, str]:
    """Each source's tectonic region type, with a word added if its models need other options."""
    by_group = {group: _trt(group, trees) for group in {one.group for one in sources}}
    found, with_patterns = {}, set()
    for source in sources:
        trt = by_group[source.group]
        if isinstance(source, MutexSource):
            # Engine 3.25 disaggregates only the first such group of each region type.
            trt = f"{trt} {source.code}" if trt in with_patterns else trt
            with_patterns.add(trt)
        found[source] = trt
    return found


def groups_of(trts: Mapping[Source, str]) -> dict[str, Group]:
    """One group of sources for each region type, whose options all its groups share."""
    return dict(sorted({trt: source.group for source, trt in trts.items()}.items()))


def _trt(group: Group, trees: Sequence[LogicTree]) -> str:
    models = [model for tree in trees for kind, model in tree.served() if kind == group.kind]
    options = [one for model in models for one in group_options(model, group).values()]
    words, is_crustal = [TRTS[group.kind]], group.kind == "crustal"
    if options and (group.category == "shallow") != is_crustal:
        words.append(group.category)
    words += sorted({one["correction"] for one in options} - {"none"})
    if any(map(gets_jma_magnitude, models)) and (group.mag_conversion == "none") == is_crustal:
        words.append("unconverted" if is_crustal else "converted")
    return " ".join(words)


def gets_jma_magnitude(model: Model) -> bool:
    """Whether the model, or a part of it, gets JMA magnitude by J-SHIS's rule for each group."""
    return model.description.magnitude.takes == MJ or model.description.magnitude.is_mismatched


def in_job(
    model: Model, group: Group, component: str | None, imts: Sequence[str]
) -> dict[str, Model]:
    """The model by IMT, wrapped so that it takes the Mw of one group's earthquakes in a job."""
    inner = Scale("Mw", group.mag_conversion).applied_to(for_group(model, group))
    own, found, built = inner.description, {}, {}
    for imt in imts:
        name, options = inner.name, inner.options
        changes = {}
        if own.magnitude.takes == MJ and group.mag_conversion != "none":
            changes["mag_conversion"] = group.mag_conversion
        if imt == INTENSITY and not own.intensity_from:
            changes["intensity_relation"] = own.intensity_relation or model.intensity_relation
        is_in_wrong_unit = morikawa.is_wrong_in_jobs(inner.gsim, [computed_imt(model, imt)])
        if model.motion == "horizontal" and model.converted(imt, component)[1] != 1:
            name, options = "AnsaryEtAl1995", {"gmpe": {name: options}, "component": component}
            if own.component in (None, "random"):
                options["source_component"] = "geometric_mean"
            is_in_wrong_unit = False  # each of our wrappers corrects it
        if changes or is_in_wrong_unit:
            name, options = "ConvertedGMPE", {"gmpe": {name: options}, **changes}
        if (key := repr((name, options))) not in built:
            built[key] = replace(build_model(name, options), weights=model.weights)
        found[imt] = built[key]
    return found
