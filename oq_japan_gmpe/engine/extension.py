"""
Every change that the plugin makes to the running engine.

Each wrapper acts on our models and IMTs alone, and hands all else to the engine's own function.
If one cannot be fitted, what needs it is refused with the reason, and the rest keeps working.
"""

import functools

from oq_japan_gmpe.engine import (
    conditioning,
    contexts,
    geometric_mean,
    intensity_levels,
    job_checks,
    job_log,
    model_files,
    new_imts,
    spatial_correlation,
    wrappers,
)
from oq_japan_gmpe.engine.import_watch import after_import
from oq_japan_gmpe.engine.patching import mismatches, wrap

_JOB = "commonlib.oqvalidation"
_CONTEXTS = "hazardlib.contexts"

#: By purpose: the engine's module and function, our wrapper, and the function's first arguments
_WRAPPERS: dict[str, list[tuple]] = {
    new_imts.PURPOSE: [
        ("hazardlib.imt", "imt2tup", new_imts.parse, "string"),
        ("hazardlib.imt", "from_string", new_imts.parse_if_supported),
        ("hazardlib.const", "IMC.apply_conversion", new_imts.convert_to_geometric_mean, "imc"),
        (
            "hazardlib.gsim.mgmpe.modifiable_gmpe",
            "ModifiableGMPE.__init__",
            wrappers.init_modifiable,
        ),
        ("hazardlib.gsim.multi", "MultiGMPE.__init__", wrappers.init_multi),
        (
            "hazardlib.gsim.multi",
            "MultiGMPE.compute",
            wrappers.compute_multi,
            "self",
            "ctx",
            "imts",
        ),
        (_CONTEXTS, "ContextMaker.__init__", contexts.init_maker, "self"),
        (_JOB, "OqParam.check_gsims", job_checks.check_gsims, "self", "gsims"),
        (_JOB, "OqParam.imt_periods", new_imts.uniform_hazard_imts, "self"),
        (_JOB, "OqParam.set_risk_imts", new_imts.accept_in_risk_functions, "self"),
        ("calculators.base", "HazardCalculator.pre_execute", job_checks.prepare, "self"),
    ],
    model_files.PURPOSE: [
        ("hazardlib.gsim.base", "MetaGSIM.__call__", model_files.create_model, "cls"),
        ("hazardlib.valid", "gsim", model_files.read_model, "value", "basedir"),
        ("hazardlib.valid", "modified_gsim", model_files.modify_model, "gmpe"),
        ("hazardlib.gsim_lt", "GsimLogicTree.__toh5__", model_files.store_logic_tree, "self"),
        ("commonlib.readinput", "get_input_files", model_files.list_job_files, "oqparam"),
        ("commonlib.readinput", "get_checksum32", model_files.checksum, "oqparam"),
    ],
    geometric_mean.PURPOSE: [
        (_CONTEXTS, "ContextMaker.set_imts_conv", geometric_mean.set_factors, "self"),
    ],
    spatial_correlation.PURPOSE: [
        ("hazardlib.calc.gmf", "GmfComputer.__init__", spatial_correlation.init_computer, "self"),
    ],
    contexts.PURPOSE: [
        (_CONTEXTS, "ContextMaker.get_rparams", contexts.rupture_parameters, "self", "rup"),
        (_CONTEXTS, "ContextMaker.genctxs", contexts.generate, "self", "same_mag_rups", "sites"),
    ],
    intensity_levels.PURPOSE: [
        (_CONTEXTS, "set_poes", intensity_levels.exceedance, "gsim", "mean_std", "cmaker"),
    ],
    job_log.PURPOSE: [
        ("baselib.parallel", "Result.new", job_log.run_task, "func"),
        ("calculators.base", "BaseCalculator.run", job_log.run_calculation, "self"),
    ],
}


@functools.cache
def extend() -> None:
    """Fit the wrappers, once."""
    from openquake.hazardlib import imt as engine_imts

    for family in new_imts.NEW_FAMILIES:
        if hasattr(engine_imts, family):
            mismatches.setdefault(new_imts.PURPOSE, f"the engine has its own {family}")
        else:
            setattr(engine_imts, family, getattr(new_imts, family))
    for purpose, changes in _WRAPPERS.items():
        for change in changes:
            wrap(purpose, *change)
    after_import(conditioning.MODULE, conditioning.repair)
    try:
        parsed = [engine_imts.from_string(text) for text in ("SV(1)", "TA(0.5)")]
        found = [(str(imt), imt.period) for imt in parsed]
    except Exception:
        found = []
    if found != [("SV(1.0)", 1.0), ("TA(0.5)", 0.0)]:
        reason = "openquake.hazardlib.imt.from_string does not use imt2tup as expected"
        mismatches.setdefault(new_imts.PURPOSE, reason)
