"""Where the pages keep text, recordings and models."""

from platformdirs import user_data_path

from streamer.common.errors import StreamerError
from streamer.settings.config import Config


class DataFolder:
    """One for each daemon name, readable by its owner alone."""

    def __init__(self, config: Config) -> None:
        self.path = (config.data_dir or user_data_path("streamer", appauthor=False)) / config.name
        self.latest_model = self.path / "click.model"

    def prepare(self) -> None:
        try:
            self.path.mkdir(mode=0o700, parents=True, exist_ok=True)
        except OSError as error:
            raise StreamerError(
                f"Cannot create {self.path}: {error.strerror}. Choose another with --data-dir."
            ) from None
