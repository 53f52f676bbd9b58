"""
The national model as the engine's sources, through the engine's writer.

A ``MutexSource`` is one mutex group, whose ``grp_probability`` is the source's. Its pattern
``n`` is the source ``CODE:n``, padded with zeros, with the pattern's weight as ``mutex_weight``.
That holds the pattern's ruptures in order, each with a probability of 1. So if rupture ``r``
exceeds a level with the chance ``q[r]``, the group does so with
``grp_probability * sum(weight * (1 - prod(1 - q[r] for r in pattern)))``.

An area is read and built once, however many patterns have it. The engine still gets it in each of
them, since no group in which it stands once can give that product.
"""

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping, Sequence
from dataclasses import replace
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np
import pandas as pd
from openquake.baselib.general import BASE183
from openquake.hazardlib import geo, mfd, source, sourcewriter
from openquake.hazardlib.mfd.multi_mfd import MultiMFD
from openquake.hazardlib.pmf import PMF
from openquake.hazardlib.scalerel import PeerMSR, PointMSR
from openquake.hazardlib.sourceconverter import SourceGroup
from openquake.hazardlib.tom import PoissonTOM

from oq_japan_gmpe.common.magnitude_scales import CONVERSIONS
from oq_japan_gmpe.engine.national_sources import INDEPENDENT_PATTERNS, ModelName
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.files.jshis.zones import FLATTEST_DIP
from oq_japan_gmpe.files.nrml import nrml_document
from oq_japan_gmpe.hazard.sources.types import (
    Background,
    Characteristic,
    MutexSource,
    Rates,
    Recurring,
    Rupture,
    Source,
)
from oq_japan_gmpe.ruptures.faults import assumed_rake, middle_of, rake_for

#: In km: no background earthquake is confined by it
_DEEPEST = 1000.0
#: A job replaces it with its own, and Poisson sources need none
_ANY_TIME = PoissonTOM(1.0)
_ANY_SPACING = 5.0


class _Part(NamedTuple):
    """One branch of a source model, with its written files and its patterns still to write."""

    weight: float
    common: list[str]
    event_based: list[str]
    patterns: Mapping[MutexSource, str]


def write_for_own_jobs(
    branch_sets: Sequence[Sequence[tuple[Mapping[Source, str], float]]],
    years: int,
    folder: Path,
    model_name: ModelName,
) -> None:
    """
    The source model, with one logic tree for event-based jobs and one for all others. Each branch
    is its sources, under their region types, and its weight. If the name says so, every source
    becomes a Poisson process, and so the two trees are alike.

    The trees list every combination of the branches, each with its own copy of the mutex groups.
    Engine 3.26 would count a shared group once for each realization that has it.
    """
    if (count := math.prod(map(len, branch_sets))) > len(BASE183):
        raise InputError(
            f"the logic tree needs {count} source models, and the engine takes {len(BASE183)}. "
            "Use fewer branches, or oq-japan hazard --logic-tree, which has no such limit"
        )

    def written(name: str, number: int, trts: Mapping[Any, str]) -> list[str]:
        name = f"part{number + 1}_{name}" if number else name
        if trts:
            write_sources(trts, years, folder / name, model_name)
        return [name] if trts else []

    numbers = itertools.count()
    parts: list[list[_Part]] = []
    for branches in branch_sets:
        parts.append([])
        for (trts, weight), number in zip(branches, numbers, strict=False):
            if model_name.is_poisson:
                trts = {_as_poisson(one, years): name for one, name in trts.items()}
            patterns = {one: name for one, name in trts.items() if isinstance(one, MutexSource)}
            others = {one: name for one, name in trts.items() if one not in patterns}
            apart = {x: name for one, name in patterns.items() for x in _as_independent(one)}
            common = written("source_model.xml", number, others)
            event_based = written(INDEPENDENT_PATTERNS, number, apart)
            parts[-1].append(_Part(weight, common, event_based, patterns))
    trees: dict[str, dict[str, float]] = {"": {}, "_event_based": {}}
    for number, chosen in enumerate(itertools.product(*parts)):
        copies = {
            replace(one, code=f"{one.code}-r{number + 1}") if count > 1 else one: name
            for part in chosen
            for one, name in part.patterns.items()
        }
        common = [name for part in chosen for name in part.common]
        event_based = [name for part in chosen for name in part.event_based]
        weight = round(math.prod(part.weight for part in chosen), 12)
        trees[""][" ".join(common + written("patterns.xml", number, copies))] = weight
        trees["_event_based"][" ".join(common + event_based)] = weight
    for suffix, tree in trees.items():
        write_source_tree(folder / f"source_model_logic_tree{suffix}.xml", tree)


def write_sources(trts: Mapping[Any, str], years: int, path: Path, name: ModelName) -> None:
    """Write the sources as NRML, by region type. Surfaces of points go in an HDF5 file."""
    independent: dict[str, list[Any]] = defaultdict(list)
    groups = []
    for one, trt in trts.items():
        if isinstance(one, MutexSource):
            groups.append(_exclusive(one, trt))
        else:
            independent[trt] += _independent(one, trt)
    groups += [SourceGroup(trt, found, trt) for trt, found in independent.items()]
    sourcewriter.write_source_model(str(path), groups, str(name), investigation_time=years)


def write_source_tree(path: Path, branches: Mapping[str, float]) -> None:
    """Write the source model's logic tree. ``branches`` has each branch's weight, by its files."""
    lines = [
        '<logicTree logicTreeID="sources">',
        '  <logicTreeBranchSet branchSetID="bs1" uncertaintyType="sourceModel">',
    ]
    for number, (files, weight) in enumerate(branches.items(), 1):
        lines += [
            f'    <logicTreeBranch branchID="jshis{number if number > 1 else ""}">',
            f"      <uncertaintyModel>{files}</uncertaintyModel>",
            f"      <uncertaintyWeight>{weight}</uncertaintyWeight>",
            "    </logicTreeBranch>",
        ]
    lines += ["  </logicTreeBranchSet>", "</logicTree>"]
    path.write_text(nrml_document(lines), encoding="utf-8")


def _as_independent(one: MutexSource) -> Iterator[Characteristic]:
    """
    Each rupture with its own probability. An event-based job draws only one rupture of a pattern,
    and so would lose half of each pair.
    """
    for number, rupture in enumerate(one.ruptures):
        labels = f"{one.code}-{number}", one.name, one.file, one.group
        yield Characteristic(*labels, one.share_of(rupture) * one.probability, rupture)


def _as_poisson(one: Source, years: int) -> Source:
    """Each rupture keeps its expected number in these years, which is its probability."""
    if not isinstance(one, Characteristic | MutexSource):
        return one
    rates = [
        Rates(x.rupture.shape, np.array([x.rupture.mag]), np.array([x.probability / years]))
        for x in (_as_independent(one) if isinstance(one, MutexSource) else [one])
    ]
    return Recurring(one.code, one.name, one.file, one.group, rates)


def _independent(one: Source, trt: str) -> list[Any]:
    if isinstance(one, Characteristic):
        rupture = _for_engine(one.rupture, one.group.kind, trt)
        return [_at_most_once(one, one.code, trt, [rupture], one.probability)]
    if isinstance(one, Background):
        found = list(_cells(one, trt))
    else:
        assert isinstance(one, Recurring)
        found = [
            source.CharacteristicFaultSource(
                one.code,
                one.name,
                trt,
                mfd.ArbitraryMFD(mags.tolist(), _rounded(rates)),
                _ANY_TIME,
                shape.surface,
                assumed_rake(shape.parts, shape.depth, one.group.kind),
            )
            for shape, mags, rates in one.on_shapes
            if rates.any()
        ]
    if len(found) > 1:  # the engine takes the IDs that differ only after a colon for one source
        for number, part in enumerate(found):
            part.source_id = f"{one.code}:{number}"
    return found


def _for_engine(rupture: Rupture, kind: str, trt: str) -> Any:
    shape, mag = rupture
    surface, rake = shape.surface, assumed_rake(shape.parts, shape.depth, kind)
    return source.BaseRupture(mag, rake, trt, middle_of(surface, shape.depth), surface)


def _at_most_once(one: Source, code: str, trt: str, ruptures: list[Any], probability: float) -> Any:
    occurrences = PMF([(round(1 - probability, 12), 0), (probability, 1)])
    data = [(rupture, occurrences) for rupture in ruptures]
    return source.NonParametricSeismicSource(code, one.name, trt, data)


def _exclusive(one: MutexSource, trt: str) -> Any:
    areas = {id(area): _for_engine(area, one.group.kind, trt) for area in one.ruptures}
    # The writer keeps seven decimals, and the reader needs their sum to be 1.
    weights = np.diff(np.cumsum([0, *(weight for weight, _ in one.patterns)]).round(7))
    patterns = []
    for number, (_, ruptures) in enumerate(one.patterns):
        # The engine sorts the IDs as text in one place, and as numbers in another.
        code = f"{one.code}:{number:0{len(str(len(one.patterns)))}}"
        shared = [areas[id(rupture)] for rupture in ruptures]
        patterns.append(_at_most_once(one, code, trt, shared, probability=1.0))
        patterns[-1].mutex_weight = weights[number]
    return SourceGroup(trt, patterns, one.name, "mutex", grp_probability=one.probability)


def _rounded(rates: np.ndarray) -> list[float]:
    return [float(f"{rate:.5g}") for rate in rates]


def _cells(one: Background, trt: str) -> Iterator[Any]:
    """A zone's cells as point sources. Utsu's circle has 10^(M − 4) km², the engine's PeerMSR."""
    _, slope = CONVERSIONS[one.group.mag_conversion]
    scaling = PointMSR() if one.group.has_points else PeerMSR()
    alike = one.cells.groupby(["b", "min_mag", "mag_step", "depth", "strike", "dip"])
    for (b, min_mag, mag_step, depth, strike, dip), cells in alike:
        mags, shares = one.magnitudes(b, min_mag, mag_step)
        rates = [_rounded(rate * shares) for rate in cells["rate"]]
        lowest, width = round(mags[0], 5), round(slope * (one.max_mag - min_mag) / len(mags), 5)
        plane = geo.NodalPlane(strike % 360, max(dip, FLATTEST_DIP), rake_for(dip, one.group.kind))
        common = {
            "source_id": one.code,
            "name": one.name,
            "tectonic_region_type": trt,
            "magnitude_scaling_relationship": scaling,
            "rupture_aspect_ratio": 1.0,
            "temporal_occurrence_model": _ANY_TIME,
            "upper_seismogenic_depth": 0.0,
            "lower_seismogenic_depth": _DEEPEST,
            "nodal_plane_distribution": PMF([(1.0, plane)]),
            "hypocenter_distribution": PMF([(1.0, depth)]),
        }
        yield _points(cells, rates, lowest, width, common)


def _points(
    cells: pd.DataFrame, rates: list[list[float]], lowest: float, width: float, common: Any
) -> Any:
    lon, lat = cells["lon"].to_numpy(), cells["lat"].to_numpy()
    if len(cells) == 1:
        return source.PointSource(
            mfd=mfd.EvenlyDiscretizedMFD(lowest, width, rates[0]),
            location=geo.Point(lon.item(), lat.item()),
            rupture_mesh_spacing=_ANY_SPACING,
            **common,
        )
    several = MultiMFD(
        "incrementalMFD", len(cells), min_mag=[lowest], bin_width=[width], occurRates=rates
    )
    return source.MultiPointSource(mfd=several, mesh=geo.Mesh(lon, lat), **common)
