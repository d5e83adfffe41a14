"""`streamer run`."""

from streamer.base.settings.store import SettingsStore
from streamer.cli.options import RUN, Seconds, with_settings
from streamer.cli.terminal import detached_terminal
from streamer.edges.lsl.discovery import start_resolver


@with_settings(*RUN)
def command(settings: SettingsStore, seconds: Seconds = None) -> None:
    """Clean a live EEG stream, and publish it on LSL and MQTT. With a model, decode it too."""
    config = settings.config
    resolver = start_resolver(config.network)  # it searches while the rest is imported
    from streamer.cli.status_line import show_status
    from streamer.service.daemon.service import Daemon

    with detached_terminal(abandon_at_exit=True) as terminal:
        if config.web == "off" and not config.profile:
            return Daemon(settings, resolver).run(show_status(terminal), seconds=seconds)
        from streamer.aid.plugin import service_with_aid

        daemon, aid = service_with_aid(settings, resolver)
        if config.web == "off":
            return daemon.run(show_status(terminal), seconds=seconds)
        from streamer.aid.autostart.presence import Presence
        from streamer.aid.pages.routes import add_pages
        from streamer.demo.trial_signal import trial_signal
        from streamer.service.web.site import Site

        presence = Presence(aid.person.store.folder)
        add_pages(site := Site(daemon.control, presence.announce), aid, trial_signal)
        with presence.held():
            return daemon.run(site.serve, show_status(terminal), seconds=seconds)
