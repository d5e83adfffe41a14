"""`streamer run`."""

from streamer.base.settings.config import Config
from streamer.cli.options import RUN, Seconds, with_settings
from streamer.cli.terminal import detached_terminal
from streamer.edges.lsl.discovery import start_resolver


@with_settings(*RUN)
def command(config: Config, seconds: Seconds = None) -> None:
    """Clean a live EEG stream, and publish it on LSL and MQTT. With a model, decode it too."""
    resolver = start_resolver(config.network)  # it searches while the rest is imported
    from streamer.cli.status_line import show_status
    from streamer.service.daemon.service import Daemon

    with detached_terminal(abandon_at_exit=True) as terminal:
        daemon = Daemon(config, resolver)
        if config.web == "off":
            daemon.run(show_status(terminal), seconds=seconds)
            return
        from streamer.aid.autostart.presence import Presence
        from streamer.demo.trial_signal import trial_signal
        from streamer.service.web.site import Site

        presence = Presence(daemon.control.profile.store.folder)
        site = Site(daemon.control, simulator=trial_signal, announce=presence.announce)
        with presence.held():
            daemon.run(*site.companions, show_status(terminal), seconds=seconds)
