"""The board that a running daemon reads, if the settings name one."""

import asyncio
import logging

from streamer.base.settings.config import Config
from streamer.edges.boards.catalogue import SYNTHETIC
from streamer.edges.boards.choice import chosen_board
from streamer.edges.boards.keeper import BoardKeeper

log = logging.getLogger(__name__)


class LiveBoard:
    def __init__(self) -> None:
        self.keeper: BoardKeeper | None = None

    async def follow(self, config: Config) -> None:
        choice = chosen_board(config)
        if not choice and (config.board_port or config.board_address):
            log.warning("No board is named, so its port or address is not used. Add --board.")
        if choice != (self.keeper.choice if self.keeper else None):
            await self.close()
            self.keeper = BoardKeeper(choice) if choice else None

    async def close(self) -> None:
        keeper, self.keeper = self.keeper, None
        if keeper:
            await asyncio.to_thread(keeper.close)

    @property
    def is_synthetic(self) -> bool:
        return bool(self.keeper and self.keeper.choice.key == SYNTHETIC)

    @property
    def warnings(self) -> list[str]:
        return [text] if self.keeper and (text := self.keeper.warning) else []
