"""Where a daemon keeps its profiles, and what belongs to this computer."""

from platformdirs import user_data_path

from streamer.base.settings.config import Config


class DataFolder:
    """One for each daemon name. It is also the first profile's folder, so old paths still hold."""

    def __init__(self, config: Config) -> None:
        self.path = (config.data_dir or user_data_path("streamer", appauthor=False)) / config.name
        self.profiles = self.path / "profiles"
        self.computer = self.path / "computer"
        self.standing = self.computer / "standing.json"
