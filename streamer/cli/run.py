"""`streamer run`."""

from streamer.cli.options import CHAIN, CLICKS, SOURCE, Seconds, with_settings
from streamer.cli.terminal import detached_terminal
from streamer.lsl.discovery import start_resolver
from streamer.settings.config import Config

OUTPUTS = ("name", "mqtt", "mqtt_user", "mqtt_ca", "mqtt_commands", "record")
PAGES = ("web", "web_host", "data_dir", "gaze", "dwell")
CLIENTS = ("bci2000", "bci2000_session", "openvibe_tags", "press")


@with_settings(
    *SOURCE,
    "network",
    "markers",
    "model",
    *CHAIN,
    "save_baseline",
    *CLICKS,
    *OUTPUTS,
    *PAGES,
    *CLIENTS,
    "log_format",
)
def command(config: Config, seconds: Seconds = None) -> None:
    """Clean a live EEG stream, and publish it on LSL and MQTT. With a model, decode it too."""
    resolver = start_resolver(config.network)  # it searches while the rest is imported
    from streamer.cli.status_line import show_status
    from streamer.daemon.service import Daemon

    with detached_terminal(abandon_at_exit=True) as terminal:
        if config.web == "off":
            Daemon(config, resolver).run(show_status(terminal), seconds=seconds)
            return
        from streamer.guided.session import GuidedTraining
        from streamer.settings.data_folder import DataFolder
        from streamer.typing_aid.store import KeyboardStore
        from streamer.web.site import Site

        daemon = Daemon(config, resolver, keyboard=KeyboardStore(DataFolder(config)))
        training = GuidedTraining(daemon.control)
        site = Site(daemon.control, training)
        daemon.run(site.serve, training.watch_typing, show_status(terminal), seconds=seconds)
