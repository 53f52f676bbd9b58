"""
Gives each model a magnitude on its own scale: JMA's for our relations, Mw for the engine's models,
and for a calibration the one that it was fitted on.
"""

from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

import numpy as np

from oq_japan_gmpe.common.checks import choice
from oq_japan_gmpe.common.description import MJ, MW, scale_in_words
from oq_japan_gmpe.common.magnitude_scales import CONVERSIONS
from oq_japan_gmpe.errors import InputError
from oq_japan_gmpe.models.model import Model, with_defaults
from oq_japan_gmpe.notes import Text, note

CRUSTAL_RULE = "takemura1990"
#: Ours: beyond this Mw or depth in km, an earthquake is unlikely to be crustal
LARGEST_CRUSTAL, DEEPEST_CRUSTAL = 8.0, 30.0

_SPELLINGS = {"mw": "Mw", "jma": "JMA", "mj": "JMA", "mjma": "JMA"}
RULES = {CRUSTAL_RULE: "Mw = 0.78 Mj + 1.08", "none": "Mw = Mj"}


@dataclass(frozen=True)
class Scale:
    """The scale of the user's magnitudes. Without a ``name``, every model takes them unchanged."""

    name: str | None = None
    conversion: str | None = None

    def __post_init__(self) -> None:
        if self.name is not None:
            name = _SPELLINGS.get(self.name.lower(), self.name)
            object.__setattr__(self, "name", choice("mag_scale", name, ("Mw", "JMA")))
        if self.conversion is not None:
            choice("mag_conversion", self.conversion, CONVERSIONS)
            if self.name is None:
                raise InputError("`--mag-conversion` goes with `--mag-scale`, which says from what")

    @property
    def symbol(self) -> str:
        return {None: "M", "Mw": "Mw", "JMA": "Mj"}[self.name]

    def moment(self, mag: Any) -> Any:
        """Mw, which also sets a rupture's size."""
        intercept, slope = CONVERSIONS[self.conversion or CRUSTAL_RULE]
        return np.round(intercept + slope * mag, 3) if self.name == "JMA" else mag

    def jma(self, mag: Any) -> Any:
        intercept, slope = CONVERSIONS[self.conversion or CRUSTAL_RULE]
        return np.round((mag - intercept) / slope, 3) if self.name == "Mw" else mag

    def applied_to(self, model: Model) -> Model:
        """The model, with this rule in each VerticalGMPE that needs one for its two parts."""
        if self.name is None or not model.description.magnitude.is_mismatched:
            return model
        rule = {"mag_conversion": self.conversion or CRUSTAL_RULE}
        return with_defaults(model, ["VerticalGMPE"], rule)

    def input_of(self, model: Model, mag: Any) -> Any:
        """The magnitude to give the model, allowing for a ``mag_conversion`` of its own."""
        own = model.description.magnitude
        if self.name == MJ and own.rule:
            return np.round(own.rule.input_for(mag), 3)
        return self.jma(mag) if own.takes == MJ else self.moment(mag)

    def describe(self, models: Sequence[Model], mag: float) -> str:
        """The magnitude for a caption, with its counterpart if some model takes that."""
        text = f"{self.symbol} {mag:g}"
        if self.name == "Mw":
            taken = set()
            for own in (model.description.magnitude for model in models):
                if own.rule:
                    taken.add((mag - own.rule.intercept) / own.rule.slope)
                elif MJ in own.fitted_on:
                    taken.add(self.jma(mag) if own.takes == MJ else mag)
            if taken:
                shown = dict.fromkeys(f"{one:.3g}" for one in sorted(taken))
                return f"{text} (Mj {' or '.join(shown)})"
        if self.name == "JMA" and _any_takes_moment(models):
            return f"{text} (Mw {self.moment(mag):.3g})"
        return text

    def report(self, models: Sequence[Model], mags: Sequence[float], depth: float) -> None:
        """Say which magnitude each kind of model took."""
        scales = [one.description.magnitude for one in models]
        if self.name is None:
            taken = [
                Text("taken_as", scale=scale_in_words(scale), models=labels)
                for scale in (MJ, MW)
                if (labels := [x.label for x in models if x.description.magnitude.takes == scale])
            ]
            note("magnitude_unconverted", taken=taken)
            return
        for model in models:
            if model.description.magnitude.is_mismatched:
                note("wrapped_model_gets_mw", model=model.label)
        any_needs_jma = any(one.takes == MJ or len(one.fitted_on) > 1 for one in scales)
        if not (any_needs_jma if self.name == "Mw" else _any_takes_moment(models)):
            return
        listed = [self.describe(models, mag) for mag in mags]
        rule = RULES[self.conversion or CRUSTAL_RULE]
        note("magnitude_scales", magnitudes=listed, rule=rule)
        is_crustal = self.moment(max(mags)) <= LARGEST_CRUSTAL and depth <= DEEPEST_CRUSTAL
        if self.conversion is None and not is_crustal:
            note("rule_is_crustal", rule=rule)


def _any_takes_moment(models: Sequence[Model]) -> bool:
    """Whether one needs Mw from us: a model with a conversion of its own only undoes that."""
    return any(one.description.magnitude.prefers == MW for one in models)
