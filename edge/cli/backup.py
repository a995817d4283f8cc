"""`smartseat backup`."""

from datetime import datetime
from pathlib import Path

import click

from edge.cli.options import config_option, state_dir, state_option
from edge.settings.loader import load_settings
from edge.store import clips
from edge.store.backup import back_up


@click.command("backup")
@click.argument("destination", type=click.Path(path_type=Path), required=False)
@config_option
@state_option
def command(destination: Path | None, config: Path | None, state: Path | None) -> None:
    """Copy the history, calibration and profiles into the new folder DESTINATION.

    It is safe while the chair runs. Without DESTINATION, the folder is made here and named after
    the date.
    """
    source = state_dir(state, load_settings(config))
    destination = destination or Path(f"smartseat-{datetime.now().astimezone():%Y-%m-%d-%H%M%S}")
    names = back_up(source, destination)
    listed = [name for name in names if not name.startswith(clips.PREFIX)]
    if len(listed) < len(names):
        listed.append("the incidents' clips")
    click.echo(f"Copied {', '.join(listed)} to {destination}.")
    click.echo(f"To restore: stop smartseat, empty {source}, and copy these files into it.")
