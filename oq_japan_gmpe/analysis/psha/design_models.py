"""The models and the quantities that design values need beyond those that the user named."""

from collections.abc import Sequence
from dataclasses import replace

from oq_japan_gmpe.account import Account
from oq_japan_gmpe.analysis.prediction.model import Model, build_model, load_model
from oq_japan_gmpe.analysis.psha.branches import REGIONS, Candidate, Plan
from oq_japan_gmpe.gsim.kawashima_1985_duration import RELIABLE_ALPHAS
from oq_japan_gmpe.gsim.kawashima_1985_vh_ratio import KawashimaEtAl1985VHRatio
from oq_japan_gmpe.quantities import ALPHAS, DURATIONS, declared_families, family_of

#: Ours: it fits Japanese records best of those that we tested, and its V/H product was tested too
_SPECTRAL_MODELS = {
    "crustal": "ZhaoEtAl2006Asc",
    "interplate": "ZhaoEtAl2006SInter",
    "intraplate": "ZhaoEtAl2006SSlab",
}
_SPECTRAL_LABEL = "Zhao 2006"

DESIGN_ALPHAS = [alpha for alpha in ALPHAS if RELIABLE_ALPHAS[0] <= alpha <= RELIABLE_ALPHAS[1]]
LONG_PERIOD = ("LPGA", "LPGV", "LPGD")
_COMPANIONS = {
    "KawashimaEtAl1985Duration": [f"{x}({alpha})" for x in DURATIONS for alpha in DESIGN_ALPHAS],
    "ShinoKatayama1988": LONG_PERIOD,
    "ShinoKatayama1988Vertical": LONG_PERIOD,
}


def vertical_label(label: str) -> str:
    return f"Vertical from {label}"


def companions() -> list[Plan]:
    """The relations for duration and long-period peaks."""
    return [
        Plan(Candidate(name, dict.fromkeys(REGIONS, [load_model(name)])), tuple(imts), None)
        for name, imts in _COMPANIONS.items()
    ]


def added_imts(named: Sequence[str]) -> list[str]:
    """PGA, and unless the user chose periods, those of Kawashima's V/H ratio."""
    has_periods = "SA" in map(family_of, named)
    periods = [] if has_periods else KawashimaEtAl1985VHRatio.PERIODS
    return [imt for imt in ("PGA", *(f"SA({float(x)})" for x in periods)) if imt not in named]


def added_candidates(named: Sequence[Candidate], account: Account) -> list[Candidate]:
    """A horizontal spectrum if none has one, and vertical motion for each horizontal one."""
    added = []
    if not any(_offers(one, {"SA"}) for one in named):
        by_kind = {kind: [load_model(name)] for kind, name in _SPECTRAL_MODELS.items()}
        added = [Candidate(_SPECTRAL_LABEL, by_kind)]
        account.state(
            "assumed",
            "the spectra are from Zhao et al. (2006), with its relation for each type of "
            "earthquake, because no model with SA was named (--model, --logic-tree)",
        )
    account.state(
        "assumed",
        "vertical motion is the horizontal model times Kawashima's V/H ratio, for PGA, PGV, PGD "
        "and SA from 0.1 to 3 s",
    )
    return [*added, *(_vertical(one) for one in (*named, *added) if _offers(one, {"PGA", "SA"}))]


def _offers(candidate: Candidate, families: set[str]) -> bool:
    return all(
        model.motion == "horizontal"
        and families.intersection(declared_families(model.gsim) or families)
        for model in candidate.models
    )


def _vertical(candidate: Candidate) -> Candidate:
    def times_ratio(model: Model) -> Model:
        made = build_model("VerticalGMPE", {"gmpe": {type(model.gsim).__name__: model.options}})
        return replace(made, label=vertical_label(model.label), weights=model.weights)

    by_kind = {kind: list(map(times_ratio, own)) for kind, own in candidate.by_kind.items()}
    return Candidate(vertical_label(candidate.label), by_kind)
