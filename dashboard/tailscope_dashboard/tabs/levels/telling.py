"""A return level in a sentence."""

from tailscope import wording
from tailscope.assessment.verdicts import Verdict
from tailscope.distributions.lifetime import chance_in_lifetime
from tailscope.intervals import Interval
from tailscope_dashboard.state.record_view import RecordView
from tailscope_dashboard.state.scene import Scene
from tailscope_dashboard.tabs import common


def level_statement(data: RecordView, lead: Verdict, period: float, limits: Interval | None) -> str:
    told, name = data.level_words(lead, period, limits), lead.axis.name
    if lead.leads:
        noun = "level" if lead.axis.sign > 0 else "low"
        return f"The {wording.period(period)}-year {noun} of {name} is {told}."
    beyond, often = data.beyond("y" if lead.column == "y" else "x"), data.once_in(period, lead.model.yearly)
    return f"By the {common.model_name(lead)}, {name} is {beyond} {told} {often}."


def level_sentence(scene: Scene, lead: Verdict, period: float, limits: Interval | None) -> str:
    data = scene.data
    sentence = level_statement(data, lead, period, limits)
    if lead.leads:
        life = common.design_life(scene)
        within = f", and {wording.chance(chance_in_lifetime(period, life, annual=True))} within {life} years"
        sentence += (
            f" The chance of going {data.beyond()} it is "
            f"{wording.chance(1 / period)} in any one year{within * (life > 1)}."
        )
    else:
        sentence = f"There is no best estimate for this record. {sentence}"
    if scene.truth is not None:
        sentence += f" The truth is {data.quantity(float(common.true_levels(scene, lead, period)))}."
    return sentence
