"""Models from and to the engine's logic trees, and their weighted median."""

import itertools
import os
from collections.abc import Callable, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any
from xml.sax.saxutils import escape, quoteattr

import numpy as np
import toml
from openquake.hazardlib import nrml, valid
from openquake.hazardlib.gsim.base import gsim_aliases

from oq_japan_gmpe.common.checks import listed
from oq_japan_gmpe.common.description import central
from oq_japan_gmpe.common.intensity import INTENSITY
from oq_japan_gmpe.engine.earthquake_types import DEFAULT_TYPE, type_under, typed_options, untyped
from oq_japan_gmpe.engine.options import changed, literal_options, names_file
from oq_japan_gmpe.errors import InputError, did_you_mean
from oq_japan_gmpe.files.nrml import descendants, nrml_document
from oq_japan_gmpe.files.staging import AnyPath, note_input
from oq_japan_gmpe.models.evaluation import normalise_imts
from oq_japan_gmpe.models.model import Model, build_model, model_label, parse_model
from oq_japan_gmpe.notes import Text, note

#: The name, in tables and figures, of a logic tree's branches taken together
WEIGHTED_MEDIAN = "Weighted median"


def read_logic_tree(path: AnyPath, trt: str | None = None) -> list[Model]:
    """
    The weighted models of a ``gmpe_logic_tree.xml``, to give wherever a list of models is taken.

    ``trt`` names the tectonic region type, if the file has several.
    """
    return [under_trt(model, model.trt) for model in branches_as_written(path, trt)]


def branches_as_written(path: AnyPath, trt: str | None) -> list[Model]:
    """The models of :func:`read_logic_tree`, before the national methods get their type."""
    sets = _branch_sets(path)
    chosen = [name for name in sets if trt is None or name.lower() == trt.lower()]
    if not chosen and "*" in sets:
        chosen = ["*"]
    if len(chosen) != 1:
        hint = did_you_mean(trt, sets) if trt else ""
        raise InputError(f"{path}: choose one of {', '.join(map(repr, sets))} with `--trt`{hint}")
    models = [
        replace(_branch(branch, Path(path)), trt=chosen[0])
        for branch in descendants(sets[chosen[0]], "logicTreeBranch")
    ]
    for imt in {imt for model in models for imt in model.weights or ()}:
        total = sum(model.weight(imt) for model in models)
        if abs(total - 1) > 1e-5:
            raise InputError(
                f"{path}: the weights{f' of {imt}' if imt else ''} sum to {total:g}, not 1"
            )
    return models


def under_trt(model: Model, trt: str | None) -> Model:
    """The model as a job has it under this region type, which a national method follows."""
    kind = type_under(trt)
    return model if kind in ("", DEFAULT_TYPE) else with_type(model, kind)


def with_type(model: Model, kind: str = DEFAULT_TYPE) -> Model:
    """The model under its own label, with this type for each national method that has none."""
    if not untyped(model.gsim):
        return model
    typed = build_model(*typed_options(model.nested, kind).popitem())
    return replace(model, gsim=typed.gsim, options=typed.options)


def with_branches(
    models: Sequence[Any] | str, logic_tree: AnyPath | None, trt: str | None
) -> list[Any]:
    """The branches of the logic tree, if there is one, and then the models that are named."""
    if trt and logic_tree is None:
        raise InputError("`--trt` goes with `--logic-tree`")
    branches = [] if logic_tree is None else read_logic_tree(logic_tree, trt)
    return [*branches, *listed(models)]


def branch_set_names(path: AnyPath) -> list[str]:
    """The tectonic region types of a logic tree."""
    return list(_branch_sets(path))


def _branch_sets(path: AnyPath) -> dict[str, Any]:
    note_input(path)
    try:
        nodes = list(descendants(nrml.read(os.fspath(path)), "logicTreeBranchSet"))
        kinds = {node["uncertaintyType"] for node in nodes}
    except Exception as error:  # the parser and its validators each have their own
        raise InputError(f"{path}: cannot be read as a logic tree: {error}") from error
    if "gmpeModel" not in kinds:
        raise InputError(f"{path}: has no branch set of type gmpeModel")
    if others := sorted(kinds - {"gmpeModel"}):
        raise InputError(f"{path}: has a branch set of type {others[0]}; only gmpeModel is allowed")
    sets: dict[str, Any] = {}
    for node in nodes:
        trt = str(node.get("applyToTectonicRegionType") or "*")
        if trt.lower() in map(str.lower, sets):
            raise InputError(
                f"{path}: has two branch sets for {trt!r}. Put all its branches in one set"
            )
        sets[trt] = node
    return sets


def _branch(branch: Any, path: Path) -> Model:
    try:
        node = branch.uncertaintyModel
        is_alias = node.text.strip() in gsim_aliases and not node.attrib
        name, given = parse_model(node.text.strip() if is_alias else valid.to_toml(node))
        options = _with_paths(given, lambda _, file: str(path.parent / file))
        weights = {
            normalise_imts(one["imt"])[0] if one.get("imt") else "": float(one.text)
            for one in descendants(branch, "uncertaintyWeight")
        }
        if "" not in weights:
            raise InputError("it has no weight")
        return replace(build_model(name, options), label=model_label(name, given), weights=weights)
    except (ValueError, AttributeError, KeyError) as error:
        raise InputError(f"{path}, branch {branch.get('branchID')}: {error}") from error


def write_logic_tree(
    sets: Mapping[str, Sequence[Model]],
    path: Path,
    comments: Sequence[str] = (),
    first_number: int = 1,
) -> None:
    """
    A branch set for each tectonic region type, whose models are of equal weight if they have none.
    Their files are copied beside it, numbered from ``first_number``.
    """
    lines = [f"<!-- {comment.replace('--', '–')} -->" for comment in comments]
    lines.append('<logicTree logicTreeID="models">')
    numbers = itertools.count()
    for set_number, (trt, models) in enumerate(sets.items(), 1):
        lines += [
            f'  <logicTreeBranchSet branchSetID="bs{set_number}" uncertaintyType="gmpeModel"',
            f"                      applyToTectonicRegionType={quoteattr(trt)}>",
        ]
        shares = _rounded([model.weight("") if model.weights else 1 for model in models])
        for model, share, index in zip(models, shares, numbers, strict=False):
            options = literal_options(model.name, model.options)
            options = _with_copied_files(options, path.parent, f"model{index + first_number}")
            text = escape(toml.dumps({model.name: options}))
            lines += [
                f'    <logicTreeBranch branchID="b{index + 1}">',
                "      <uncertaintyModel>",
                *(f"        {line}" for line in text.splitlines() if line),
                "      </uncertaintyModel>",
                f"      <uncertaintyWeight>{share:.6f}</uncertaintyWeight>",
                "    </logicTreeBranch>",
            ]
        lines.append("  </logicTreeBranchSet>")
    path.write_text(nrml_document([*lines, "</logicTree>"]), encoding="utf-8")


def _rounded(weights: Sequence[float]) -> np.ndarray:
    """To six decimals, and still summing to 1."""
    shares = np.round(np.divide(weights, sum(weights)), 6)
    shares[shares.argmax()] += 1 - shares.sum()
    return shares


def _with_paths(options: dict[str, Any], change: Callable[[str, Any], Any]) -> dict[str, Any]:
    """The options with each path changed, however deep in wrappers it is."""
    return changed(options, lambda key, x: change(key, x) if names_file(key, x) and x else x)


def _with_copied_files(options: dict[str, Any], folder: Path, prefix: str) -> dict[str, Any]:
    numbers = itertools.chain([""], itertools.count(2))

    def copied(key: str, file: Any) -> Any:
        if not Path(file).is_file():
            return file
        name = f"{prefix}_{key.rpartition('_')[0]}{next(numbers)}{Path(file).suffix}"
        (folder / name).write_bytes(Path(file).read_bytes())
        return name

    return _with_paths(options, copied)


def weighted_branches(
    models: Sequence[Model], imt: str, components: dict[str, str]
) -> dict[str, float]:
    """
    The weight of each branch that counts for this IMT, or nothing if they cannot be combined.

    ``components`` gives what each model's results hold, by label, for those that have results.
    """
    weights = {model.label: model.weight(imt) for model in models if model.weight(imt) > 0}
    held = {central(components.get(label, "")) for label in weights}
    if len(held) > 1:
        lacking = [label for label in weights if label not in components]
        cause = (
            Text("branch_lacks_it", model=lacking[0])
            if lacking
            else Text("branches_are", components=sorted(held))
        )
        note("no_weighted_median", imt=imt, cause=cause)
    return weights if len(held) == 1 and "" not in held else {}


def mixture(
    weights: Sequence[float], log_medians: Sequence[Any], sigmas: Sequence[Any] = ()
) -> tuple[np.ndarray, np.ndarray]:
    """
    The logarithm of the weighted median, which is the weighted mean of the branches' logarithms,
    and the standard deviation about it of the branches together.
    """
    logs = np.asarray(log_medians, dtype=float)
    centre = np.average(logs, axis=0, weights=weights)
    variances = (logs - centre) ** 2 + (np.square(np.asarray(sigmas)) if len(sigmas) else 0)
    return centre, np.sqrt(np.average(variances, axis=0, weights=weights))


def weighted_median(
    imt: str, weights: Sequence[float], medians: Sequence[Any], sigmas: Sequence[Any] = ()
) -> tuple[np.ndarray, np.ndarray]:
    """The median and sigma of a :func:`mixture`. An intensity is already a logarithm."""
    if imt == INTENSITY:
        return mixture(weights, medians, sigmas)
    centre, sigma = mixture(weights, np.log(np.asarray(medians, dtype=float)), sigmas)
    return np.exp(centre), sigma
