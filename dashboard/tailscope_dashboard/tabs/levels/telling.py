"""A return level in a sentence."""

from tailscope import wording
from tailscope.assessment.models import BEST
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope.intervals import Interval
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common


def level_sentence(scene: Scene, lead: Verdict, period: float, limits: Interval | None) -> str:
    data = scene.data
    told = data.level_words(lead, period, limits)
    if lead.model is BEST:
        life = common.design_life(scene)
        within = f", and {wording.chance(chance_in_lifetime(period, life, annual=True))} within {life} years"
        sentence = (
            f"The {wording.period(period)}-year {'level' if lead.axis.sign > 0 else 'low'} of "
            f"{lead.axis.name} is {told}. The chance of going {data.beyond()} it is "
            f"{wording.chance(1 / period)} in any one year{within * (life > 1)}."
        )
    else:
        often = data.once_in(period, yearly=lead.model.yearly)
        sentence = (
            f"There is no best estimate for this record. By the {common.model_name(lead)}, "
            f"{lead.axis.name} is {data.beyond()} {told} {often}."
        )
    if scene.truth is not None:
        sentence += f" The truth is {data.quantity(float(common.true_levels(scene, lead, period)))}."
    return sentence
