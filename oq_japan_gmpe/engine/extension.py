"""
Every change that the plugin makes to the running engine, and all that is private there and that it
relies on.

Each wrapper acts on our models and IMTs alone, and hands all else to the engine's own function.
If one cannot be fitted, what needs it is refused with the reason, and the rest keeps working.
"""

import functools

from oq_japan_gmpe.engine import (
    conditioning,
    contexts,
    earthquake_types,
    geometric_mean,
    intensity_levels,
    job_checks,
    job_log,
    mean_disaggregation,
    model_files,
    new_imts,
    spatial_correlation,
    wrappers,
)
from oq_japan_gmpe.engine.patching import Patch, mismatches, wrap

_JOB = "commonlib.oqvalidation"
_CONTEXTS = "hazardlib.contexts"
_MODIFIABLE = "hazardlib.gsim.mgmpe.modifiable_gmpe"
_MULTI = "hazardlib.gsim.multi"
_CONDITIONING = "hazardlib.calc.conditioned_gmfs"

#: Every function of the engine's that we wrap, by purpose
PATCHES: dict[str, list[Patch]] = {
    new_imts.PURPOSE: [
        Patch("hazardlib.imt", "imt2tup", new_imts.parse, "string"),
        Patch("hazardlib.imt", "from_string", new_imts.parse_if_supported),
        Patch(
            "hazardlib.const", "IMC.apply_conversion", new_imts.convert_to_geometric_mean, "imc imt"
        ),
        Patch(_MODIFIABLE, "ModifiableGMPE.__init__", wrappers.init_modifiable, "self"),
        Patch(_MULTI, "MultiGMPE.__init__", wrappers.init_multi, "self"),
        Patch(
            _MULTI, "MultiGMPE.compute", wrappers.compute_multi, "self ctx imts mean sig tau phi"
        ),
        Patch(_CONTEXTS, "ContextMaker.__init__", contexts.init_maker, "self trt gsims"),
        Patch(_JOB, "OqParam.check_gsims", job_checks.check_gsims, "self gsims"),
        Patch(_JOB, "OqParam.imt_periods", new_imts.uniform_hazard_imts),
        Patch(_JOB, "OqParam.set_risk_imts", new_imts.accept_in_risk_functions, "self risklist"),
        Patch("calculators.base", "HazardCalculator.pre_execute", job_checks.prepare, "self"),
    ],
    model_files.PURPOSE: [
        Patch("hazardlib.gsim.base", "MetaGSIM.__call__", model_files.create_model, "cls"),
        Patch("hazardlib.valid", "gsim", model_files.read_model, "value basedir"),
        Patch("hazardlib.valid", "modified_gsim", model_files.modify_model, "gmpe"),
        Patch("hazardlib.gsim_lt", "GsimLogicTree.__toh5__", model_files.store_logic_tree, "self"),
        Patch("commonlib.readinput", "get_input_files", model_files.list_job_files, "oqparam"),
        Patch("commonlib.readinput", "get_checksum32", model_files.checksum, "oqparam"),
    ],
    geometric_mean.PURPOSE: [
        Patch(_CONTEXTS, "ContextMaker.set_imts_conv", geometric_mean.set_factors, "self"),
    ],
    spatial_correlation.PURPOSE: [
        Patch(
            "hazardlib.calc.gmf", "GmfComputer.__init__", spatial_correlation.init_computer, "self"
        ),
    ],
    contexts.PURPOSE: [
        Patch(_CONTEXTS, "ContextMaker.get_rparams", contexts.rupture_parameters, "self"),
        Patch(_CONTEXTS, "ContextMaker.genctxs", contexts.generate, "self same_mag_rups sites"),
    ],
    intensity_levels.PURPOSE: [
        Patch(_CONTEXTS, "set_poes", intensity_levels.exceedance, "gsim mean_std cmaker"),
        Patch(
            "hazardlib.calc.gmf",
            "GmfComputer._compute",
            intensity_levels.field,
            "self mean_stds m imt gsim",
        ),
    ],
    intensity_levels.WITH_PGV: [
        Patch(
            "hazardlib.calc.gmf",
            "GmfComputer.update",
            intensity_levels.fields_together,
            "self data array rlzs",
        ),
    ],
    intensity_levels.DISAGGREGATION: [
        Patch(
            "hazardlib.calc.disagg",
            "_disaggregate",
            intensity_levels.disaggregation,
            "ctx mea std cmaker g iml2",
        ),
    ],
    mean_disaggregation.PURPOSE: [
        Patch(
            "calculators.disaggregation",
            "DisaggregationCalculator.post_execute",
            mean_disaggregation.save,
            "self results",
        ),
    ],
    wrappers.AVERAGE: [Patch(_CONTEXTS, "set_poes", wrappers.exceedance_of_average, "gsim")],
    earthquake_types.PURPOSE: [
        Patch("commonlib.readinput", "get_gsim_lt", earthquake_types.read_tree, "oqparam trts"),
    ],
    conditioning.PURPOSE: [
        Patch(
            _CONDITIONING,
            "build_precomputed",
            conditioning.precomputed,
            "rupture cmaker inp",
            suits=conditioning.precomputes,
        ),
        Patch(
            _CONDITIONING,
            "get_mean_covs",
            conditioning.mean_covs,
            "rupture cmaker station_sitecol station_data observed_imt_strs target_sitecol "
            "target_imts",
            suits=lambda module: not conditioning.precomputes(module),
        ),
        Patch(
            _CONDITIONING,
            "get_me_ta_ph",
            conditioning.with_target_predictions,
            "cmaker sdata observed_imts target_imts mean_stds_D mean_stds_Y",
            suits=lambda module: not conditioning.precomputes(module),
        ),
    ],
    job_log.PURPOSE: [
        Patch("baselib.parallel", "Result.new", job_log.run_task),
        Patch("calculators.base", "BaseCalculator.run", job_log.run_calculation),
    ],
}

#: All else that we rely on and the engine does not promise to keep: by purpose, and then by the
#: module below ``openquake`` that makes it, the words of its source. A bar parts those of
#: different engines.
INTERNALS: dict[str, dict[str, list[str]]] = {
    "open a calculation (datastore, job_models, site_inputs, national_sources)": {
        "calculators.base": ["oqparam", "sitecol", "complete", "full_lt", "engine_version"],
        "hazardlib.contexts": ["read_cmakers", "gid"],
        "hazardlib.logictree": ["source_data", "smpaths"],
    },
    "read the rates and the ruptures (stored_hazard)": {
        "calculators.classical": ["_rates", "rup", "hcurves-rlzs", "hcurves-stats", "weights"],
        "calculators.getters": ["trt_smrs", "scratch_dir|calc_dir"],
        "hazardlib.logictree": ["get_trt_rlzs", "TWO24"],
        "hazardlib.map_array": ["sid", "gid", "lid", "rate"],
        "hazardlib.source_reader": ["source_info", "grp_id", "source_id"],
    },
    "compare a calculation with a job (stored_job)": {
        "calculators.base": ["_csm"],
        "hazardlib.gsim_lt": ["_toml"],
        "hazardlib.valid": ["validator"],
    },
    "draw a calculation (jobs.calculation, jobs.disaggregation)": {
        "calculators.disaggregation": ["disagg-bins", "disagg-rlzs", "hmap3", "best_rlzs"],
        "calculators.event_based": ["gmf_data", "events", "ruptures", "rupgeoms"],
    },
    "change what a job computes (contexts, geometric_mean, intensity_levels, site_inputs)": {
        "commonlib.oqvalidation": ["req_site_params"],
        "hazardlib.calc.gmf": ["self.eps|self.between_eps", "self.rlz"],
        "hazardlib.contexts": ["self.conv", "self.loglevels", "hasattr(gsim, 'weights')"],
        "hazardlib.site": ["site_param_dt", "reference_depth_to_1pt0km_per_sec"],
    },
    "average a disaggregation (mean_disaggregation)": {
        "calculators.disaggregation": ["best_rlzs", "weights", "r == 'mean'", "to_probs(mat8)"],
    },
    "follow and stop a run (running, job_process)": {
        "engine.engine": ["Stored %s on %s in", "Waiting for jobs", "Memory occupation"],
        "server.db.actions": ["def finish", "is_running", "start_time", "pid", "host"],
    },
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
    for purpose, patches in PATCHES.items():
        for patch in patches:
            wrap(purpose, patch)
    try:
        parsed = [engine_imts.from_string(text) for text in ("SV(1)", "TA(0.5)")]
        found = [(str(imt), imt.period) for imt in parsed]
    except Exception:
        found = []
    if found != [("SV(1.0)", 1.0), ("TA(0.5)", 0.0)]:
        reason = "openquake.hazardlib.imt.from_string does not use imt2tup as expected"
        mismatches.setdefault(new_imts.PURPOSE, reason)
