"""
JMA intensity with each entry on the list of known uses; and what is refused.

Each job runs twice, with intensity and with the PGV from which it follows, each beside SA. Their
probabilities must be equal, and each simulated intensity must be that of the same PGV.
"""

import numpy as np
import pytest

from oq_japan_gmpe import InputError
from oq_japan_gmpe.engine import known_uses
from oq_japan_gmpe.notes import Text
from tests import jobs, relations
from tests.engine.test_known_uses import Job, by_source, fields, from_a_parent, numbers, plain

pytestmark = pytest.mark.every_engine

RELATION = "fujimoto2005"
PGV = np.geomspace(1, 200, 14).round(2)
SA = "SA(1.0)"
intensity = np.vectorize(lambda pgv: float(relations.intensity(pgv, RELATION)))


def converted(option=""):
    return f'gmpe.KawashimaEtAl1984 = {{component = "larger"{option}}}'


BRANCHES = [converted(), converted(", ground_group = 3")]


class IntensityJob(Job):
    """A job of either IMT. Its cases give their levels in PGV."""

    def __init__(self, folder, imt):
        super().__init__(folder / imt, "KawashimaEtAl1984", "", [imt, SA])
        self.models = [f"[ConvertedGMPE]\n{one}" for one in BRANCHES]

    def at(self, pgv, sa):
        own = intensity(pgv) if self.imts[0] == "JMA" else np.array(pgv)
        return {self.imts[0]: own.tolist(), SA: sa}

    def run(self, mode, **parameters):
        if mode in ("classical", "disaggregation") or "hazard_curves_from_gmfs" in parameters:
            levels = self.at(PGV, (PGV / 100).tolist())
            parameters.setdefault("intensity_measure_types_and_levels", levels)
        return super().run(mode, **{"poes": None, "hazard_maps": None, **parameters})

    def inside(self, *lines):
        """``lines`` are those of a wrapper, in which ``{}`` stands for each model's own."""
        self.models = ["\n".join(lines).replace("{}", one) for one in BRANCHES]
        return self

    def modified(self, *changes):
        return self.inside("[ModifiableGMPE]", "gmpe.ConvertedGMPE.{}", *changes)

    def averaged(self, name):
        first = "a.ConvertedGMPE.weight = 0.25", "a.ConvertedGMPE.{}"
        second = "b.ConvertedGMPE.weight = 0.75", f"b.ConvertedGMPE.{converted(', max_mag = 6')}"
        return self.inside(f"[{name}]", *first, *second)


def multi(job):
    first = f"[MultiGMPE.{job.imts[0]}.ConvertedGMPE]"
    return job.inside(first, "{}", f'[MultiGMPE."{SA}".MolasYamazaki1996]')


def at_levels(job):
    absent = {"intensity_measure_types_and_levels": None}
    return job.run("disaggregation", iml_disagg=job.at(25, 0.2), num_epsilon_bins=6, **absent)


SPLIT = {"with_betw_ratio": 1.5}
CASES = {
    "Classical": lambda job: job.run("classical"),
    "Scenario": lambda job: job.run("scenario"),
    "Event-based": lambda job: job.run("event_based"),
    "Average of probabilities": lambda job: job.averaged("AvgPoeGMPE").run("classical"),
    "A model for each IMT": lambda job: multi(job).run("classical"),
    "Modified": lambda job: job.modified().run("classical"),
    "Tau and phi": lambda job: job.modified("add_between_within_stds.with_betw_ratio = 2").run(
        "scenario"
    ),
    "Tau and phi for all branches": lambda job: job.run("event_based", **SPLIT),
    "Collapsed logic tree": lambda job: job.run("classical", collapse_gsim_logic_tree="bs"),
    "Weak and extreme motion": lambda job: job.run(
        "event_based", minimum_intensity=job.at(12, 0.15), extreme_gmv=job.at(40, 0.6)
    ),
    "Curves from fields": lambda job: job.run("event_based", hazard_curves_from_gmfs="true"),
    "Disaggregation at given levels": at_levels,
    "Rates by source": by_source,
    "An earlier calculation": from_a_parent,
    "Full or no correlation between IMTs": lambda job: job.run(
        "scenario", cross_correlation="FullCrossCorrelation", **SPLIT
    ),
    "Correlation between periods": lambda job: job.run(
        "scenario", cross_correlation="GodaAtkinson2009", **SPLIT
    ),
}
TESTED_APART = {
    "Disaggregation": "test_a_disaggregation_at_a_probability",
    "Conversion to the geometric mean": "test_a_fields_intensity_is_that_of_its_own_pgv",
    "Uniform hazard spectra": "test_uniform_hazard_spectra_leave_it_out",
    "Imported fields": "no model takes part",
    "Imported curves": "no model takes part",
}
RISK = {title for title in known_uses.KNOWN_USES["mode"] if title.endswith(("risk", "damage"))}
TESTED_APART |= dict.fromkeys(
    [*RISK, "Benefit and cost", "Correlation in space"], "test_intensity_risk.py"
)


def test_every_entry_that_allows_intensity_has_a_test():
    titles = {title for kind in known_uses.KNOWN_USES.values() for title in kind}
    allowed = {title for title in titles if "JMA" in known_uses.ONLY_FOR.get(title, ["JMA"])}
    assert allowed == {*CASES, *TESTED_APART}


@pytest.mark.parametrize("title", CASES)
def test_intensity_gives_what_its_pgv_gives(tmp_path, title):
    ours, twin = (CASES[title](IntensityJob(tmp_path, imt)) for imt in ("JMA", "PGV"))
    compared = []
    if "gmf_data" in twin:
        found, expected = fields(ours), fields(twin)
        of_pgv = np.where(expected["PGV"] > 0, intensity(expected["PGV"].clip(lower=1e-9)), 0)
        compared += [(found["JMA"], of_pgv), (found[SA], expected[SA])]
    ours, twin = numbers(ours), numbers(twin)
    compared += [(plain(ours[x]), plain(twin[x])) for x in twin if not x.startswith("gmf_data")]
    assert any(len(set(expected)) > 2 for _, expected in compared)
    for found, expected in compared:
        np.testing.assert_allclose(found, expected, rtol=2e-4, atol=1e-7)


def test_a_disaggregation_at_a_probability(tmp_path):
    """The levels are close together, so that both interpolations find the same one."""
    found = {}
    for imt in ("JMA", "PGV"):
        job = IntensityJob(tmp_path, imt)
        levels = job.at(np.geomspace(5, 200, 150), np.geomspace(0.01, 3, 150).tolist())
        with job.run(
            "disaggregation", intensity_measure_types_and_levels=levels, poes=0.1
        ) as store:
            found[imt] = store["hmap3"][:, 0], store["disagg-rlzs/Mag"][:]
    np.testing.assert_allclose(found["JMA"][0], intensity(found["PGV"][0]), atol=1e-3)
    np.testing.assert_allclose(found["JMA"][1], found["PGV"][1], rtol=2e-3, atol=1e-5)


def inside_an_average(*models):
    lines = [f"gmpe.AvgGMPE.b{n}.{name} = {{{x}}}" for n, (name, x) in enumerate(models)]
    return "\n".join(["[ConvertedGMPE]", *lines])


AVERAGES = {
    "ours": (
        inside_an_average(
            ("JSHIS2017", "weight = 0.3"),
            ("KawashimaEtAl1984", 'weight = 0.7, component = "larger"'),
        ),
        1,
    ),
    "the engine's": (
        inside_an_average(("CauzziEtAl2014", "weight = 0.3"), ("AkkarEtAlRjb2014", "weight = 0.7")),
        relations.over_resultant("PGV", 0, "larger")
        / relations.over_resultant("PGV", 0, "geometric_mean"),
    ),
}


@pytest.mark.parametrize("name", AVERAGES)
def test_an_average_of_pgv_gives_intensity(tmp_path, name):
    model, factor = AVERAGES[name]
    levels = {"PGV": PGV.tolist(), "JMA": intensity(factor * PGV).tolist()}
    jobs.write_job(tmp_path, "classical", [model], levels, poes=None, hazard_maps=None)
    with jobs.calculate(tmp_path) as store:
        curves = store["hcurves-stats"][:, 0]
    assert len(set(curves.ravel())) > 5
    np.testing.assert_allclose(curves[:, 0], curves[:, 1], rtol=2e-4, atol=1e-7)


@pytest.mark.parametrize(
    "other, cause",
    [
        ("KawashimaEtAl1984", "different horizontal components"),
        ("ZhaoEtAl2006Asc", "has no horizontal PGV"),
        ("JSHIS2017", "holds one model twice"),
    ],
)
def test_an_average_that_has_no_one_pgv_is_refused(tmp_path, other, cause):
    model = inside_an_average(("JSHIS2017", "weight = 0.5"), (other, "weight = 0.5"))
    jobs.write_job(tmp_path, "scenario", [model], ["JMA"])
    with pytest.raises(InputError, match=cause):
        jobs.calculate(tmp_path)


def test_uniform_hazard_spectra_leave_it_out(tmp_path):
    store = IntensityJob(tmp_path, "JMA").run("classical", uniform_hazard_spectra="true", poes=0.1)
    spectrum = jobs.only(jobs.exported(store, "uhs", tmp_path), "mean").filter(like="~")
    assert [name.split("~")[1] for name in spectrum] == [SA]
    np.testing.assert_allclose(spectrum, store["hmaps-stats"][:, 0, 1], rtol=1e-5)


LARGER_OVER = {
    name: relations.over_resultant("PGV", 0, "larger") / relations.over_resultant("PGV", 0, name)
    for name in ("resultant", "geometric_mean")
}
OWN_PGV = {
    "JSHIS2017": 1,
    "[ConvertedGMPE]\ngmpe.KawashimaEtAl1984 = {}": LARGER_OVER["resultant"],
}


@pytest.mark.parametrize(
    "mode, parameters",
    [
        ("scenario", {}),
        ("scenario", {"horiz_comp_to_geom_mean": "true", **SPLIT}),
        ("event_based", {"extreme_gmv": {"PGV": 30, "default": 99}, **SPLIT}),
    ],
)
def test_a_fields_intensity_is_that_of_its_own_pgv(tmp_path, mode, parameters):
    job = IntensityJob(tmp_path, "JMA")
    job.models, job.imts = list(OWN_PGV), ["JMA", "PGV"]
    store = job.run(mode, **parameters)
    found = fields(store)
    factors = np.take(list(OWN_PGV.values()), store["events"]["rlz_id"])
    factors = factors[found.index.get_level_values("eid")]
    assert len(set(factors)) == 2 and found["JMA"].std() > 0.2
    if "horiz_comp_to_geom_mean" in parameters:
        factors = LARGER_OVER["geometric_mean"]
    np.testing.assert_allclose(found["JMA"], intensity(factors * found["PGV"]), atol=1e-4)
    if "with_betw_ratio" in parameters:
        events = store.read_df("gmf_data/sigma_epsilon")
        np.testing.assert_array_equal(events["eps_inter_JMA"], events["eps_inter_PGV"])


def test_the_stored_moments_are_said_to_be_those_of_pgv(tmp_path):
    found = {}
    for imt in ("PGV", "JMA"):
        with IntensityJob(tmp_path, imt).run("scenario", mea_tau_phi="true", **SPLIT) as store:
            found[imt] = store.read_df("mea_tau_phi")[["mea", "tau", "phi"]]
    np.testing.assert_allclose(found["JMA"], found["PGV"], rtol=1e-4)
    assert Text("intensity_moments_of_pgv", imt="JMA") in jobs.last_log()


def amplified(job):
    job.file("amplification.csv", f'#,,,"vs30_ref=400"\nampcode,JMA,{SA}\nA,2,2\n')
    return job.run("scenario", amplification_csv="amplification.csv", vs30_tolerance=-1)


def in_a_child(job):
    """Its models are only in its parent."""
    parent = job.run("event_based", ground_motion_fields="false").calc_id
    absent = dict.fromkeys(["source_model_logic_tree_file", "gsim_logic_tree_file"])
    return job.run(
        "event_based", hazard_calculation_id=parent, cross_correlation="Bradley2012", **absent
    )


@pytest.mark.parametrize(
    "case, feature",
    [
        (amplified, "amplification_file"),
        (lambda job: job.run("scenario", station_data_file=job.file("s.csv", "")), "station_data"),
        (lambda job: job.averaged("AvgGMPE").run("classical"), "AvgGMPE"),
        (in_a_child, "cross_correlation"),
        (
            lambda job: job.modified("set_scale_median_scalar.scaling_factor = 2").run("scenario"),
            "ModifiableGMPE's set_scale_median_scalar",
        ),
        (lambda job: job.run("classical", postproc_func="median_spectrum.main"), "postproc_func"),
        (lambda job: job.run("scenario", cross_correlation="Bradley2012"), "cross_correlation"),
    ],
)
def test_anything_else_is_refused_with_the_feature(tmp_path, case, feature):
    with pytest.raises(InputError, match=f"^JMA cannot be used with {feature}.* a logarithm"):
        case(IntensityJob(tmp_path, "JMA"))
