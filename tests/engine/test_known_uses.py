"""
Each entry on the list of known uses, with two IMTs and two branches; and what is refused.

Each job runs twice: with the new IMTs, and with a twin model that gives the same numbers under
the names PGA and PGV. Equal results show that the engine made nothing of the names or periods.
"""

import re

import numpy as np
import pandas as pd
import pytest
from openquake.baselib import __version__
from openquake.commonlib.oqvalidation import OqParam
from openquake.hazardlib import imt as engine_imts
from openquake.hazardlib.const import IMC, TRT, StdDev
from openquake.hazardlib.gsim.base import GMPE, registry
from openquake.hazardlib.gsim.mgmpe import modifiable_gmpe

from oq_japan_gmpe import InputError
from oq_japan_gmpe.engine import known_uses, members
from oq_japan_gmpe.notes import Text
from tests import jobs, relations
from tests.helpers import ROOT

#: A model, an option that makes its second branch differ, and two of its IMTs in sorted order
KINDS = {
    "SV": ("MolasYamazaki1996", "max_mag = 6.8", ["SV(0.3)", "SV(2.0)"]),
    "durations": ("KawashimaEtAl1985Duration", "ground_group = 3", ["TA(0.5)", "TA2(0.3)"]),
    "long-period": ("ShinoKatayama1988", "max_mag = 6.8", ["LPGD", "LPGV"]),
}
TWIN_IMTS = ["PGA", "PGV"]
LEVELS = np.geomspace(0.3, 300, 12).round(2).tolist()
SITES = (
    "lon,lat,vs30,ampcode,amplfactor\n139,35.5,400,A,0.1\n139.3,35.4,400,A,0.4\n139,34.6,400,A,0\n"
)


def define_twin(kind):
    name, _, imts = KINDS[kind]
    original = registry[name]
    true_imts = dict(zip(TWIN_IMTS, map(engine_imts.from_string, imts), strict=True))

    class Twin(GMPE):
        DEFINED_FOR_TECTONIC_REGION_TYPE = TRT.ACTIVE_SHALLOW_CRUST
        DEFINED_FOR_INTENSITY_MEASURE_TYPES = {engine_imts.PGA, engine_imts.PGV}
        DEFINED_FOR_INTENSITY_MEASURE_COMPONENT = IMC.GEOMETRIC_MEAN
        DEFINED_FOR_STANDARD_DEVIATION_TYPES = original.DEFINED_FOR_STANDARD_DEVIATION_TYPES
        REQUIRES_SITES_PARAMETERS = original.REQUIRES_SITES_PARAMETERS
        REQUIRES_RUPTURE_PARAMETERS = original.REQUIRES_RUPTURE_PARAMETERS
        REQUIRES_DISTANCES = original.REQUIRES_DISTANCES

        def __init__(self, **options):
            self.options = options

        def compute(self, ctx: np.recarray, imts, mean, sig, tau, phi):
            named = [true_imts[imt.string] for imt in imts]
            original(**self.options).compute(ctx, named, mean, sig, tau, phi)

    # The engine pickles models by name.
    Twin.__qualname__ = "Twin"
    globals()["Twin"] = Twin


class Job:
    """Writes one job; a case edits it."""

    def __init__(self, folder, name, option, imts):
        folder.mkdir()
        self.folder, self.name, self.option, self.imts = folder, name, option, imts
        self.models = [name, f"[{name}]\n{option}"]
        self.has_tau = StdDev.INTER_EVENT in registry[name].DEFINED_FOR_STANDARD_DEVIATION_TYPES
        (folder / "sites.csv").write_text(SITES)

    def file(self, name, text):
        (self.folder / name).write_text(text)
        return name

    def by_imt(self, *values):
        return "{" + ", ".join(f'"{i}" = {x}' for i, x in zip(self.imts, values, strict=True)) + "}"

    def modified(self, *changes):
        """Those of the changes that this engine has, with tau and phi."""
        known = [one for one in changes if hasattr(modifiable_gmpe, re.split("[. ]", one)[0])]
        inner = [f"{self.name} = {{{option}}}" for option in ("", self.option)]
        if not self.has_tau:
            split = "add_between_within_stds = {with_betw_ratio = 1.5}"
            inner = [f"ModifiableGMPE = {{gmpe = {{{one}}}, {split}}}" for one in inner]
        self.models = ["\n".join(["[ModifiableGMPE]", f"gmpe.{one}", *known]) for one in inner]
        return self

    def averaged(self, wrapper):
        self.models = [
            f"[{wrapper}]\na.{self.name}.weight = {weight}\n"
            f"b.{self.name} = {{weight = {1 - weight}, {self.option}}}"
            for weight in (0.25, 0.5)
        ]
        return self

    def run(self, mode, **parameters):
        has_levels = (
            mode.startswith(("classical", "disagg")) or "hazard_curves_from_gmfs" in parameters
        )
        usual = {"site_model_file": "sites.csv", "sites": None, "reference_vs30_value": None}
        usual.update(truncation_level=3, individual_rlzs="true", ses_per_logic_tree_path=4)
        if mode.startswith("scenario"):
            usual.update(number_of_ground_motion_fields=5)
        if has_levels:
            usual["intensity_measure_types_and_levels"] = dict.fromkeys(self.imts, LEVELS)
        usual["intensity_measure_types"] = None if has_levels else ", ".join(self.imts)
        jobs.write_job(self.folder, mode, self.models, None, **{**usual, **parameters})
        return jobs.calculate(self.folder)

    def risk(self, mode, **parameters):
        assets = "id,lon,lat,taxonomy,number,structural,retrofitted\n"
        self.file("assets.csv", assets + "a,139,35.5,0,10,900,9\nb,139.3,35.4,1,20,500,7\n")
        costs = '<costType name="structural" type="aggregated" unit="JPY"'
        costs += ' retrofittedType="aggregated" retrofittedUnit="JPY"' * (mode == "classical_bcr")
        exposure = f"""<exposureModel id="e" category="buildings"><description>e</description>
            <conversions><costTypes>{costs}/></costTypes></conversions>
            <assets>assets.csv</assets></exposureModel>"""
        heading = 'id="m" assetCategory="buildings" lossCategory="structural">'
        heading += "<description>m</description>"
        if "damage" in mode:
            kind, body = "fragility", "<limitStates>broken</limitStates>"
            function = """<fragilityFunction id="{}" format="discrete">
                <imls imt="{}" noDamageLimit="0.1">0.5 10 250</imls>
                <poes ls="broken">0.01 0.4 0.99</poes></fragilityFunction>"""
        else:
            kind, body = "vulnerability", ""
            function = """<vulnerabilityFunction id="{}" dist="LN"><imls imt="{}">0.5 10 250</imls>
                <meanLRs>0.01 0.4 0.9</meanLRs><covLRs>0 0 0</covLRs></vulnerabilityFunction>"""
        body += "".join(function.format(*pair) for pair in enumerate(self.imts))
        model = f"<{kind}Model {heading}{body}</{kind}Model>"
        parameters["exposure_file"] = self.file("exposure.xml", jobs.nrml(exposure))
        parameters[f"structural_{kind}_file"] = self.file("model.xml", jobs.nrml(model))
        if mode == "classical_bcr":
            stronger = self.file("stronger.xml", jobs.nrml(model.replace("0.4", "0.2")))
            parameters["structural_vulnerability_retrofitted_file"] = stronger
            parameters.update(interest_rate=0.05, asset_life_expectancy=40)
        parameters.setdefault("intensity_measure_types", None)
        return self.run(mode, poes=None, hazard_maps=None, lrem_steps_per_interval=1, **parameters)


def with_tau(job):
    return {} if job.has_tau else {"with_betw_ratio": 1.5}


def by_imt(job):
    return job.modified(
        f"set_scale_median_vector.scaling_factor = {job.by_imt(2.0, 0.5)}",
        f"add_delta_to_tau_std_vector.delta = {job.by_imt(0.1, 0.2)}",
        f"add_delta_to_phi_std_vector.delta = {job.by_imt(0.2, 0.1)}",
        f"set_fixed_total_sigma.total_sigma = {job.by_imt(0.4, 0.7)}",
        f"add_delta_to_total_std_vector.delta = {job.by_imt(0.3, 0.1)}",
        f"set_scale_total_sigma_vector.scaling_factor = {job.by_imt(1.2, 0.9)}",
    ).run("classical")


def multi(job):
    job.models = [
        f'[MultiGMPE."{first}".{job.name}]\n[MultiGMPE."{second}".{job.name}]\n{job.option}'
        for first, second in (job.imts, job.imts[::-1])
    ]
    if job.name != "Twin":
        return job.run("classical")
    # The engine's own MultiGMPE cannot do this, so each IMT's branches are run by themselves.
    job.models = [job.name, f"[{job.name}]\n{job.option}"]
    curves = job.run("classical")["hcurves-rlzs"][:]
    curves[:, :, 1] = curves[:, ::-1, 1].copy()
    return {"hcurves-rlzs": curves}


def split_sigma(job):
    job.models = [
        f'[SplitSigmaGMPE]\ngmpe_name = "{job.name}"\nbetween_absolute = {x}' for x in (0.1, 0.3)
    ]
    return job.run("scenario")


def amplified(job):
    table = f'#,,,,"vs30_ref=400"\nampcode,level,{",".join(job.imts)}\nA,0.1,2,3\nA,500,1.2,1.5\n'
    job.file("amplification.csv", table)
    return job.run("scenario", amplification_csv="amplification.csv", vs30_tolerance=-1)


def by_source(job, **parameters):
    one_site = {"site_model_file": None, "sites": jobs.SITE, "reference_vs30_value": 400}
    return job.run("classical", disagg_by_src="true", use_rates="true", **one_site, **parameters)


def from_a_parent(job):
    parent = job.run("event_based", ground_motion_fields="false")
    return job.run(
        "event_based", hazard_calculation_id=parent.calc_id, source_model_logic_tree_file=None
    )


def imported_fields(job):
    columns = ",".join(f"gmv_{imt}" for imt in job.imts)
    job.file("gmfs.csv", f"event_id,site_id,{columns}\n0,0,5,20\n0,1,30,8\n1,0,2,90\n1,1,7,3\n")
    job.file("sites.csv", "site_id,lon,lat\n0,139,35.5\n1,139.3,35.4\n")
    absent = dict.fromkeys(
        ["rupture_model_file", "gsim_logic_tree_file", "number_of_ground_motion_fields"]
    )
    return job.risk("scenario_risk", gmfs_csv="gmfs.csv", **absent)


def imported_curves(job):
    for number, imt in enumerate(job.imts):
        rows = f"139,35.5,0,0.9,0.{number + 3},0.01\n139.3,35.4,0,0.8,0.{number + 1},0.02\n"
        heading = f"#,,,,,\"investigation_time=50.0, imt='{imt}'\"\n"
        heading += "lon,lat,depth,poe-0.5,poe-10,poe-250\n"
        job.file(f"curves{number}.csv", heading + rows)
    absent = ["source_model_logic_tree_file", "gsim_logic_tree_file", "site_model_file"]
    absent = dict.fromkeys([*absent, "intensity_measure_types_and_levels"])
    return job.risk(
        "classical_risk", hazard_curves_csv="curves0.csv curves1.csv", concurrent_tasks=0, **absent
    )


CASES = {
    "Classical": lambda job: job.run("classical"),
    "Disaggregation": lambda job: job.run("disaggregation"),
    "Scenario": lambda job: job.run("scenario"),
    "Event-based": lambda job: job.run("event_based"),
    "Scenario risk": lambda job: job.risk("scenario_risk"),
    "Scenario damage": lambda job: job.risk("scenario_damage"),
    "Event-based risk": lambda job: job.risk("event_based_risk"),
    "Event-based damage": lambda job: job.risk("event_based_damage"),
    "Classical risk": lambda job: job.risk("classical_risk"),
    "Classical damage": lambda job: job.risk("classical_damage"),
    "Benefit and cost": lambda job: job.risk("classical_bcr"),
    "Average": lambda job: job.averaged("AvgGMPE").run("classical"),
    "Average of probabilities": lambda job: job.averaged("AvgPoeGMPE").run("classical"),
    "A model for each IMT": multi,
    "Split sigma": split_sigma,
    "Modified": lambda job: job.modified().run("classical"),
    "Tau and phi": lambda job: job.modified("add_between_within_stds.with_betw_ratio = 2").run(
        "scenario"
    ),
    "Fixed event term": lambda job: job.modified(
        "set_total_std_as_tau_plus_delta.delta = 0.3", "set_between_epsilon.epsilon_tau = 1"
    ).run("classical"),
    "One change for all IMTs": lambda job: job.modified(
        "set_scale_median_scalar.scaling_factor = 1.5",
        "add_delta_to_tau_std_scalar.delta = 0.1",
        "add_delta_to_phi_std_scalar.delta = 0.1",
        "set_scale_total_sigma_scalar.scaling_factor = 1.1",
        "add_delta_std_to_total_std.delta = 0.2",
        "add_delta_to_total_std_scalar.delta = 0.2",
    ).run("classical"),
    "Changes by IMT": by_imt,
    "A factor for each site": lambda job: job.modified("apply_swiss_amplification = {}").run(
        "scenario"
    ),
    "Tau and phi for all branches": lambda job: job.run("scenario", with_betw_ratio=1.5),
    "Collapsed logic tree": lambda job: job.run("classical", collapse_gsim_logic_tree="bs"),
    "Weak and extreme motion": lambda job: job.run(
        "event_based",
        minimum_intensity=dict(zip(job.imts, (4, 6), strict=True)),
        extreme_gmv=dict(zip(job.imts, (30, 40), strict=True)),
    ),
    "Curves from fields": lambda job: job.run("event_based", hazard_curves_from_gmfs="true"),
    "Disaggregation at given levels": lambda job: job.run(
        "disaggregation",
        iml_disagg=dict(zip(job.imts, (5, 9), strict=True)),
        **dict.fromkeys(["poes", "intensity_measure_types_and_levels"]),
    ),
    "Rates by source": by_source,
    "Disaggregation of the main sources": lambda job: by_source(
        job,
        postproc_func="disagg_by_rel_sources.main",
        postproc_args={"imts": job.imts, "imls_by_sid": {"0": [5, 9]}},
        mag_bin_width=0.2,
        distance_bin_width=50,
        num_epsilon_bins=2,
    ),
    "An earlier calculation": from_a_parent,
    "Full or no correlation between IMTs": lambda job: job.run(
        "scenario", cross_correlation="FullCrossCorrelation", **with_tau(job)
    ),
    "Site amplification": amplified,
    "Imported fields": imported_fields,
    "Imported curves": imported_curves,
}
#: These are right only because the IMT is told apart from PGA, so they have tests of their own
TESTED_APART = {
    "Conversion to the geometric mean": "test_conversion_to_the_geometric_mean",
    "Uniform hazard spectra": "test_uniform_hazard_spectra",
    "Correlation between periods": "test_correlation_between_periods",
    "Conditioning on stations": "test_conditioning.py",
    "Correlation in space": "test_intensity_risk.py",
}
RESULTS = ("hcurves-", "hmaps-", "disagg-rlzs", "gmf_data", "avg_losses", "damages-", "loss_curves")
RESULTS += ("risk_by_event", "bcr-", "mean_disagg_by_src", "mean_rates_by_src")


def numbers(store):
    """Every result of a calculation, in order of its name, with the IMTs' names taken out."""
    if isinstance(store, dict):
        return store
    found, imts = {}, list(store["oqparam"].imtls)

    def keep(name, item):
        if name.startswith(RESULTS) and hasattr(item, "dtype") and "rup_info" not in name:
            for m, imt in enumerate(imts):
                name = name.replace(imt, f"#{m}")
            found[name] = item[()]

    store.hdf5.visititems(keep)
    store.close()
    return found


def plain(array):
    if array.dtype.names:
        return np.concatenate([plain(array[name]) for name in array.dtype.names])
    return array.astype(float).ravel() if array.dtype.kind in "fiub" else np.zeros(0)


#: One kind is enough for CI to try on every engine
EACH_KIND = pytest.mark.parametrize(
    "kind", [pytest.param("SV", marks=pytest.mark.every_engine), *list(KINDS)[1:]]
)


@EACH_KIND
@pytest.mark.parametrize("title", CASES)
def test_the_engine_makes_nothing_of_the_imts_name(tmp_path, monkeypatch, title, kind):
    # Stock engines cannot run an average, so the twin shares the repair of its text.
    monkeypatch.setattr(
        "oq_japan_gmpe.engine.options.is_ours",
        lambda model: model.__name__ == "Twin" or members.is_ours(model),
    )
    if title == "Average":  # and that of its curves
        monkeypatch.setattr("oq_japan_gmpe.engine.wrappers.holds_ours", lambda *models: True)
    define_twin(kind)
    name, option, imts = KINDS[kind]
    ours = numbers(CASES[title](Job(tmp_path / "ours", name, option, imts)))
    twins = numbers(CASES[title](Job(tmp_path / "twin", "Twin", option, TWIN_IMTS)))
    assert any(len(set(plain(array))) > 2 for array in twins.values())
    for key, expected in twins.items():
        np.testing.assert_allclose(plain(ours[key]), plain(expected), rtol=1e-5, err_msg=key)


def test_every_entry_has_a_test_and_is_in_the_manual():
    uses = known_uses.KNOWN_USES
    assert {title for kind in uses.values() for title in kind} == {*CASES, *TESTED_APART}
    manual = (ROOT / "docs/reference/engine.md").read_text(encoding="utf-8")
    for kind in ("wrapper", "parameter", "file"):
        for name in " ".join(uses[kind].values()).split():
            assert f"`{name.partition('=')[0]}" in manual


@pytest.mark.every_engine
def test_every_parameter_of_this_engine_has_been_considered():
    refused = {
        *("asce_version", "ash_wet_amplification_factor"),
        *("sec_peril_params", "secondary_perils", "shakemap_id", "shakemap_uri", "site_effects"),
        *("spatial_correlation", "cross_correlation", "postproc_func"),
    }
    names = {name for name, value in vars(OqParam).items() if hasattr(value, "validator")}
    unlisted = {name for name in names if not known_uses.families_known_with("parameter", name)}
    assert unlisted <= refused, __version__


def fields(store):
    """By event and site, with a column for each IMT in the job's order."""
    table = store.read_df("gmf_data").set_index(["eid", "sid"]).sort_index()
    return table.set_axis(list(store["oqparam"].imtls), axis=1)


@EACH_KIND
def test_conversion_to_the_geometric_mean(tmp_path, kind):
    own, converted = (
        fields(
            Job(tmp_path / flag, *KINDS[kind]).run(
                "scenario", truncation_level=0, horiz_comp_to_geom_mean=flag
            )
        )
        for flag in ("false", "true")
    )
    of_sa = [
        relations.over_resultant("SA", t, "larger")
        / relations.over_resultant("SA", t, "geometric_mean")
        for t in (0.3, 2.0)
    ]
    np.testing.assert_allclose(
        own / converted, [of_sa if kind == "SV" else [1, 1]] * len(own), rtol=1e-5
    )


@pytest.mark.every_engine
def test_uniform_hazard_spectra(tmp_path):
    job = Job(tmp_path / "job", *KINDS["SV"][:2], ["SA(0.2)", "SV(0.3)", "SA(1.0)", "SV(2.0)"])
    store = job.run("classical", uniform_hazard_spectra="true", poes=0.02)
    for rlz in (0, 1):
        spectrum = jobs.only(jobs.exported(store, "uhs", tmp_path), f"rlz-00{rlz}").filter(like="~")
        assert [name.split("~")[1] for name in spectrum] == ["SA(0.2)", "SA(1.0)"]
        np.testing.assert_allclose(spectrum, store["hmaps-rlzs"][:, rlz, [0, 2], 0], rtol=1e-5)


@pytest.mark.every_engine
def test_correlation_between_periods(tmp_path):
    def event_terms(imts):
        job = Job(tmp_path / imts[0], *KINDS["SV"][:2], imts)
        store = job.run("scenario", cross_correlation="GodaAtkinson2009")
        return store.read_df("gmf_data/sigma_epsilon").sort_values("eid").filter(like="eps")

    np.testing.assert_array_equal(
        event_terms(["SA(0.3)", "SA(2.0)"]), event_terms(["SV(0.3)", "SV(2.0)"])
    )
    assert jobs.last_log().count(Text("sv_correlated_as_sa")) == 1


@pytest.mark.every_engine
@pytest.mark.parametrize(
    "kind, case, message",
    [
        (
            "SV",
            lambda job: job.modified("nrcan15_site_term.kind = 'base'").run("scenario"),
            "SV.0.3., SV.2.0. cannot be used with ModifiableGMPE's nrcan15",
        ),
        (
            "SV",
            lambda job: job.modified("m9_basin_term = {}").run("scenario"),
            "SV.0.3., SV.2.0. .* m9_basin_term",
        ),
        (
            "SV",
            lambda job: job.run(
                "classical",
                postproc_func="conditional_spectrum.main",
                cross_correlation="BakerJayaram2008",
            ),
            "SV.0.3. .* postproc_func = conditional",
        ),
        (
            "SV",
            lambda job: job.run("classical", postproc_func="median_spectrum.main"),
            "SV.0.3. .* median_spectrum",
        ),
        (
            "SV",
            lambda job: job.run("scenario", ground_motion_correlation_model="JB2009"),
            "SV.0.3. .* ground_motion_correlation_model",
        ),
        (
            "SV",
            lambda job: job.averaged("AvgPoeGMPE").run("scenario"),
            "AvgPoeGMPE .* SV.0.3., SV.2.0. for calculation_mode = scenario",
        ),
        (
            "SV",
            lambda job: job.run("event_based", collapse_gsim_logic_tree="bs"),
            "collapse_gsim_logic_tree averages",
        ),
        (
            "durations",
            lambda job: job.run("scenario", cross_correlation="GodaAtkinson2009"),
            "TA.0.5. .* cross_correlation = Goda",
        ),
        (
            "long-period",
            lambda job: job.run("event_based", cross_correlation="Bradley2012"),
            "LPGD .* cross_correlation = Bradley",
        ),
        (
            "long-period",
            lambda job: job.run("scenario", station_data_file=job.file("s.csv", "")),
            "LPGD .* station_data_file",
        ),
    ],
)
def test_anything_else_is_refused_with_the_feature_and_the_imt(tmp_path, kind, case, message):
    with pytest.raises(InputError, match=message):
        case(Job(tmp_path / "job", *KINDS[kind]))


def test_an_imt_from_the_risk_functions_is_checked_too(tmp_path):
    with pytest.raises(InputError, match="TA.0.5. .* cross_correlation"):
        Job(tmp_path / "job", *KINDS["durations"]).risk(
            "scenario_risk", cross_correlation="GodaAtkinson2009"
        )


def test_a_correlation_that_has_no_effect_is_no_obstacle(tmp_path):
    name, option, imts = KINDS["durations"]
    alone = [
        Job(tmp_path / model, name, option, imts[:1]).run("scenario", cross_correlation=model)
        for model in ("GodaAtkinson2009", "yes")
    ]
    pd.testing.assert_index_equal(*(fields(store).index for store in alone))
    curves = [
        Job(tmp_path / f"{model}_", name, option, imts).run("classical", cross_correlation=model)[
            "hcurves-rlzs"
        ][:]
        for model in ("GodaAtkinson2009", "yes")
    ]
    np.testing.assert_array_equal(*curves)
