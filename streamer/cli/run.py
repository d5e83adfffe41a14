"""`streamer run`."""

from streamer.cli.options import CHAIN, CLICKS, SOURCE, Seconds, with_settings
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

    daemon = Daemon(config, resolver)
    if config.web == "off":
        daemon.run(show_status, seconds=seconds)
    else:
        from streamer.web.site import Site

        daemon.run(Site(daemon).serve, show_status, seconds=seconds)
