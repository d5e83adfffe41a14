"""`streamer profile`: what the set-up page does with profiles, for a terminal."""

import logging
from pathlib import Path
from typing import Annotated

import typer

from streamer.aid.autostart.presence import Presence
from streamer.aid.profiles.exchange import export_profile, import_profile
from streamer.aid.profiles.store import ProfileStore, told_of_leftovers
from streamer.base.errors import StreamerError
from streamer.base.settings.config import Config
from streamer.cli.console import plain
from streamer.cli.options import Overwrite, with_settings

log = logging.getLogger(__name__)

command = typer.Typer(no_args_is_help=True, rich_markup_mode=None)
in_data_folder = with_settings("name", "data_dir")
Person = Annotated[str, typer.Argument(metavar="PROFILE", help="Its name.")]
Archive = Annotated[Path, typer.Argument(metavar="FILE.zip")]


@command.command("list")
@in_data_folder
def list_(config: Config) -> None:
    """Print each profile's name and folder. A star marks the one that is picked."""
    store = ProfileStore(config)
    for profile in store.all():
        print(f"{' *'[profile == store.picked]} {plain(profile.name)}\t{profile.path}")


@command.command()
@in_data_folder
def add(config: Config, person: Person) -> None:
    """Make an empty profile. `streamer run --profile` picks it."""
    print(ProfileStore(config).create(person).path)


@command.command()
@in_data_folder
def export(config: Config, person: Person, file: Archive, overwrite: Overwrite = False) -> None:
    """Write all of a profile to one file. It holds the person's text and EEG."""
    export_profile(ProfileStore(config).find(person), file, overwrite)


@command.command("import")
@in_data_folder
def import_(config: Config, file: Archive) -> None:
    """Add an exported profile, and print its name. No other is changed."""
    print(plain(import_profile(ProfileStore(config), file).name))


@command.command()
@in_data_folder
def delete(
    config: Config,
    person: Person,
    yes: Annotated[bool, typer.Option("--yes", help="It cannot be undone.")] = False,
) -> None:
    """Erase a profile, with its text, models and recordings."""
    store = ProfileStore(config)
    profile = store.find(person)
    if not yes:
        raise StreamerError(f"That erases {profile.name!r} for good. Export it, or pass --yes.")
    if profile == (store.picked or store.first) and Presence(store.folder).is_running:
        raise StreamerError(f"{profile.name!r} is in use. Delete it on the set-up page.")
    if left := store.delete(profile):
        log.warning("%s", told_of_leftovers(left))
