"""The list of installed models, and the facts about each."""

import inspect

import pandas as pd
from openquake.hazardlib.gsim.base import registry

from oq_japan_gmpe.common.intensity import PGV_RELATIONS
from oq_japan_gmpe.common.magnitude_scales import CONVERSIONS
from oq_japan_gmpe.common.quantities import declared_families
from oq_japan_gmpe.components import COMPONENTS
from oq_japan_gmpe.gsim.common.adjusted import AdjustedGMPE
from oq_japan_gmpe.gsim.common.ground_groups import GROUPS, SITE_PARAMS
from oq_japan_gmpe.gsim.common.source_depth import DEPTH_INPUTS
from oq_japan_gmpe.models.model import PLUGIN_MODELS, Model, find_class_name

_OPTION_HELP = {
    "component": f"{', '.join(COMPONENTS)}; by Ansary's ratios, the geometric mean derived by us",
    "mag_conversion": f"{', '.join(CONVERSIONS)}; from Mw to the paper's JMA magnitude",
    "max_mag": "a cap on magnitude, after conversion",
    "site_param": f"{', '.join(SITE_PARAMS)}; what gives the ground group (vs30 if unset)",
    "ground_group": f"{', '.join(map(str, GROUPS))}; one group for all sites",
    "sigma_log10": "replaces the stand-in sigma",
    "min_distance": "km; nearer sites are held at this distance",
    "distance": "repi, as in the paper, or rjb, our substitution for large ruptures",
    "depth": ", ".join(DEPTH_INPUTS),
    "phi_s2s_log10": "site-to-site scatter, added where no station term applies",
    "station_terms_file": "station terms from oq-japan fit",
    "calibration_file": "calibration.json from oq-japan fit --model",
    "gmpe": "the model inside, by name or as {name: options}",
    "ratio": "the V/H model, by name or as {name: options}",
    "correlation": "-1 to 1; between the residuals of the horizontal model and of the ratio",
    "source_component": "the model's own component, if it declares none that the paper covers",
    "earthquake_type": "crustal, interplate or intraplate",
    "category": "shallow or subduction; sets the sigma, and any relation to intensity",
    "correction": "none, northeast, southwest or philippine; the term for a plate's earthquakes",
    "intensity_relation": f"{', '.join(PGV_RELATIONS)}; from PGV to JMA intensity",
    "station_tolerance": "km; how near a site must be to a station",
}


def _declared(name: str) -> Model:
    # The class carries the declarations, and unlike an instance needs no options.
    return Model(name, PLUGIN_MODELS.get(name) or registry[find_class_name(name)[0]], {})


def list_models() -> pd.DataFrame:
    """The plugin's models, one row each."""
    rows = [describe(name).set_index("item")["value"] for name in PLUGIN_MODELS]
    columns = ["model", "predicts", "component", "needs"]
    return pd.DataFrame([[row[column] for column in columns] for row in rows], columns=columns)


def describe(name: str) -> pd.DataFrame:
    """The declarations and the description of any model, as ``item`` and ``value`` rows."""
    model = _declared(name)
    gsim, own = model.gsim, model.description
    families = declared_families(gsim)
    needs = (
        gsim.REQUIRES_RUPTURE_PARAMETERS,
        gsim.REQUIRES_DISTANCES,
        gsim.REQUIRES_SITES_PARAMETERS,
    )
    declared = gsim.DEFINED_FOR_INTENSITY_MEASURE_COMPONENT
    rows = [
        ("model", name),
        ("predicts", own.offers or ", ".join(families)),
        ("units", ", ".join(f"{family}: {model.unit(family) or '-'}" for family in families)),
        ("component", own.component or getattr(declared, "value", "undeclared")),
        ("needs", ", ".join(parameter for kind in needs for parameter in sorted(kind))),
        ("sigma", ", ".join(sorted(gsim.DEFINED_FOR_STANDARD_DEVIATION_TYPES)).lower()),
    ]
    if name in PLUGIN_MODELS and issubclass(gsim, AdjustedGMPE):
        from_inside = ("units", "needs") if declared else ("units", "component", "needs")
        rows = [
            (item, "what its model does" if item in from_inside else value) for item, value in rows
        ]
    for data in own.data:
        for parameter, limit in data.limits.items():
            scale = "Mw" if data.is_quoted else "JMA magnitude"
            what = scale if parameter == "mag" else f"{parameter} (km)"
            rows.append(("range", f"{what} {limit.low:g} to {limit.high:g}: {limit.source}"))
    for option in list(inspect.signature(gsim.__init__).parameters.values())[1:]:
        if option.kind not in (option.VAR_KEYWORD, option.VAR_POSITIONAL):
            default = "" if option.default in (None, "", option.empty) else f" = {option.default}"
            meaning = f": {_OPTION_HELP[option.name]}" if name in PLUGIN_MODELS else ""
            rows.append(("option", f"{option.name}{default}{meaning}"))
    rows += [("not printed", one) for one in own.not_printed]
    first_paragraph = " ".join((inspect.getdoc(gsim) or "").split("\n\n")[0].split())
    rows += [("citation", one) for one in own.citations or [first_paragraph]]
    return pd.DataFrame(rows, columns=["item", "value"])
