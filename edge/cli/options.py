"""Options that several commands share."""

import os
from collections.abc import Callable
from pathlib import Path
from typing import TypeVar

import click

from edge.settings import Settings
from edge.settings.seat import DEFAULT_STATE
from edge.text import printable
from smartseat import SmartseatError

FILE = click.Path(dir_okay=False, path_type=Path)
FOLDER = click.Path(file_okay=False, path_type=Path)

config_option = click.option(
    "--config",
    type=FILE,
    envvar="SMARTSEAT_CONFIG",
    help="The settings file, else $SMARTSEAT_CONFIG, else the defaults.",
)
state_option = click.option(
    "--state", type=FOLDER, metavar="DIR", help="The state folder, in place of the settings' one."
)
learnt_option = click.option(
    "--state", type=FOLDER, metavar="DIR", help="Use the people, postures and cuffs learnt there."
)
virtual_option = click.option(
    "--virtual", metavar="SCENARIO", help="Use virtual chips, and a script such as `evening`."
)

F = TypeVar("F", bound=Callable[..., None])


def state_dir(state: Path | None, settings: Settings) -> Path:
    if state is not None:
        return state
    if advice := default_state_advice(settings):
        raise SmartseatError(f"{advice} Or give --state DIR.")
    return settings.seat.state_dir


def default_state_advice(settings: Settings) -> str | None:
    """The installer makes the default folder. Elsewhere an ordinary user needs their own."""
    folder = settings.seat.state_dir
    if folder != Path(DEFAULT_STATE) or folder.exists() or os.access(folder.parent, os.W_OK):
        return None
    return (
        f"There is no state folder {folder}, and this user cannot make it."
        " Name your own with `state` under [seat] in the settings."
    )


def note_missing_state(state: Path | None) -> None:
    if state is not None and not state.exists():
        note = f"Note: there is no folder {state}, so nothing learnt is used. Check --state."
        click.echo(printable(note), err=True)


def from_option(help_text: str) -> Callable[[F], F]:
    """A click option takes one value, in `first_paths`, so the rest arrive as `more_paths`."""
    flag = click.option(
        "--from", "first_paths", type=FILE, multiple=True, metavar="RECORDING...", help=help_text
    )
    rest = click.argument("more_paths", nargs=-1, type=FILE, metavar="")
    return lambda command: flag(rest(command))
