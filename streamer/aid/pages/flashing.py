"""What the two pages that show flashes share."""

from streamer.aid.pages.messages import Flashed
from streamer.aid.plugin import Aid
from streamer.aid.speller.presenter import Plan
from streamer.service.web.page import Outgoing

MOST_AGE_S = 1.0  # of a frame, when the page reports it


def render_plan(plan: Plan, owner: str, aid: Aid) -> Outgoing:
    if plan.owner != owner:
        return None
    return {
        "type": "plan",
        "flashes": [flash._asdict() for flash in plan.flashes],
        "wait_s": plan.wait_s,
        "interval_s": 1 / aid.control.config.flash_rate_hz,
        "contrast": aid.control.config.flash_contrast,
    }


def report_flash(request: Flashed, t: float, owner: str, aid: Aid) -> None:
    """`t` is when the page sent it, on our clock, and the page's own clock says how long after."""
    age_s = -1.0 if request.t is None or request.at is None else request.t - request.at
    aid.presenter.report(owner, request.ticket, t - age_s if 0 <= age_s < MOST_AGE_S else None)
