"""A profile's export and import, over HTTP. The files pass through the data folder only."""

import asyncio
from collections.abc import Callable, Iterator
from contextlib import contextmanager, suppress
from dataclasses import dataclass
from pathlib import Path
from urllib.parse import quote

from aiohttp import web

from streamer.aid.profiles.exchange import check_room, export_profile, import_profile
from streamer.aid.profiles.store import ProfileStore
from streamer.base.errors import StreamerError
from streamer.base.system.files import make_private_folder, scratch_folder

CHUNK_BYTES = 2**20
SILENCE_S = 30.0
ZIP = "application/zip"


@dataclass(frozen=True)
class ExportProblem:
    """For the carer's pages, since a browser does not say why a download failed."""

    text: str


class Transfer:
    def __init__(self, store: ProfileStore, publish: Callable[[ExportProblem], None]) -> None:
        self._store, self._publish, self._is_busy = store, publish, False

    async def download(self, request: web.Request) -> web.StreamResponse:
        # A link on another site sends no Origin, and could fill the Downloads folder.
        if request.headers.get("Sec-Fetch-Site", "none") not in ("none", "same-origin"):
            raise web.HTTPForbidden(text="Requests from other sites are refused.")
        try:
            return await self._export(request)
        except web.HTTPError as error:
            self._publish(ExportProblem(f"Nothing was exported. {error.text}"))
            raise

    async def _export(self, request: web.Request) -> web.StreamResponse:
        with self._scratch_file() as path:
            profile = await asyncio.to_thread(self._store.with_id, request.match_info["id"])
            if left_out := await asyncio.to_thread(export_profile, profile, path):
                self._publish(ExportProblem(left_out))
            name = quote(f"{profile.name}.streamer.zip", safe="")
            response = web.StreamResponse(
                headers={"Content-Disposition": f"attachment; filename*=UTF-8''{name}"}
            )
            response.content_type, response.content_length = ZIP, path.stat().st_size
            await response.prepare(request)
            with path.open("rb") as file, suppress(ConnectionError, TimeoutError):
                while chunk := await asyncio.to_thread(file.read, CHUNK_BYTES):
                    await asyncio.wait_for(response.write(chunk), SILENCE_S)
            return response

    async def upload(self, request: web.Request) -> web.Response:
        # No form can send this type, and a script on another site must ask first.
        if request.content_type != ZIP or not request.content_length:
            raise web.HTTPBadRequest(text="Choose the ZIP file of an exported profile.")
        if "Content-Encoding" in request.headers:  # it could unpack to any size
            raise web.HTTPBadRequest(text="Send the file as it is, with no Content-Encoding.")
        with self._scratch_file() as path:
            check_room(path.parent, 2 * request.content_length)
            with path.open("wb") as file:
                while chunk := await asyncio.wait_for(request.content.read(CHUNK_BYTES), SILENCE_S):
                    await asyncio.to_thread(file.write, chunk)
            profile = await asyncio.to_thread(import_profile, self._store, path)
        return web.Response(text=f"Imported {profile.name}.")

    @contextmanager
    def _scratch_file(self) -> Iterator[Path]:
        if self._is_busy:
            raise web.HTTPConflict(text="Another profile is being copied. Try again after it.")
        self._is_busy = True
        try:
            make_private_folder(self._store.folder.computer)
            with scratch_folder(self._store.folder.computer) as scratch:
                yield scratch / "The file"  # as errors will name it
        except StreamerError as error:
            raise web.HTTPBadRequest(text=str(error)) from None
        except OSError as error:
            reason = error.strerror or "the transfer stopped"
            raise web.HTTPBadRequest(text=f"That failed: {reason}. Try again.") from None
        finally:
            self._is_busy = False
