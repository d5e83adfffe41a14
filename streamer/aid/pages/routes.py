"""Adding the aid's pages to the service's site."""

import uuid
from collections.abc import Callable

from aiohttp import web

from streamer.aid.pages.gaze_page import GazePart
from streamer.aid.pages.keyboard_page import KeyboardPart, StandIn
from streamer.aid.pages.messages import REQUESTS
from streamer.aid.pages.setup_actions import SetupActions, Simulator
from streamer.aid.pages.setup_page import SetupPart
from streamer.aid.pages.speller_page import SpellerPart
from streamer.aid.pages.training_page import TrainingPart
from streamer.aid.pages.transfer import Transfer
from streamer.aid.pages.way_out import CallPart, WayOutPart
from streamer.aid.plugin import Aid
from streamer.service.web.site import PartFor, Site, is_local


def add_pages(
    site: Site, aid: Aid, simulator: Simulator | None = None, stand_in: StandIn | None = None
) -> None:
    """The demo has a `stand_in`, and no `simulator`."""
    actions, transfer = (
        SetupActions(aid, simulator),
        Transfer(aid.person.store, aid.control.publish),
    )

    def window_of(kind: Callable[..., KeyboardPart]) -> PartFor:
        return lambda request: kind(
            aid,
            request.query.get("window", "")[:64] or uuid.uuid4().hex,
            is_local(request),
            stand_in,
        )

    async def resume_typing(request: web.Request) -> web.Response:
        raise web.HTTPSeeOther("/speller" if aid.typing.saved.spells else "/keyboard")

    for page in ("dashboard", "setup", "gaze", "train"):
        site.add_part(page, lambda request: SetupPart(aid, actions, is_local(request)))
        site.add_part(page, lambda request: (WayOutPart if is_local(request) else CallPart)(aid))
    site.add_part("gaze", lambda request: GazePart(aid, is_local(request)))
    site.add_part("train", lambda request: TrainingPart(aid))
    for page, kind in {"keyboard": KeyboardPart, "speller": SpellerPart}.items():
        site.add_part(page, window_of(kind))
        site.add_part(page, lambda request: CallPart(aid))
    site.add_files(__package__)
    site.requests += REQUESTS
    site.routes += [
        web.get("/profiles/{id}", transfer.download, allow_head=False),
        web.post("/profiles", transfer.upload),
        web.get("/type", resume_typing),
    ]
    site.at_end.callback(actions.close)
    site.at_end.push_async_callback(aid.training.cancel)
