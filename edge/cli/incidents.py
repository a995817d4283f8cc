"""`smartseat incidents`."""

import math
import sqlite3
import sys
import time
from contextlib import closing
from pathlib import Path
from typing import get_args

import click
import msgspec
from rich.console import Console
from rich.table import Table
from rich.text import Text

from edge.cli.options import FILE, config_option, state_dir, state_option
from edge.documents import write_atomically
from edge.messages.commands import LONGEST_NOTE, Close
from edge.messages.incident import OUTCOME_WORDS, Incident, Outcome
from edge.sampling.recording import RecordingWriter
from edge.service.incident_commands import already_closed
from edge.service.pending import PendingTasks
from edge.service.state import WATCH_S, StateFolder
from edge.settings.loader import load_settings
from edge.store.clips import ClipFolder
from edge.store.incidents import incidents_between
from edge.store.raw_clips import as_blocks, load_raw
from edge.store.schema import DATABASE_NAME, check_version, connect
from edge.text import printable
from smartseat import SmartseatError

SHORT_ID = 8
FIRST_FORMAT = 2  # of the database, to have incidents
CONFIRM_S = 2.5 * WATCH_S


@click.group("incidents")
def command() -> None:
    """List, close or export incidents. An ID may be cut short."""


@command.command("list")
@click.option("--all", "closed_too", is_flag=True, help="Show the closed ones too.")
@state_option
@config_option
def list_incidents(closed_too: bool, state: Path | None, config: Path | None) -> None:
    """Show the open incidents."""
    folder = state_dir(state, load_settings(config))
    if not (incidents := [i for i in _read(folder) if closed_too or i.is_open]):
        click.echo(f"There are no {'' if closed_too else 'open '}incidents in {folder}.")
        return
    table = Table("ID", "Raised", "What", "Who", "State", "Raw", box=None, pad_edge=False)
    for incident in incidents:
        cells = (
            incident.id[:SHORT_ID],
            f"{incident.raised_at.astimezone():%Y-%m-%d %H:%M}",
            incident.title,
            incident.person or "",
            _state_words(incident),
            "yes" if ClipFolder(folder).raw_path(incident.id).exists() else "no",
        )
        table.add_row(*(Text(printable(cell)) for cell in cells))
    Console(width=None if sys.stdout.isatty() else 2000).print(table)  # a row a line in a pipe


@command.command("close", short_help="Close an incident as real or false.")
@click.argument("incident_id", metavar="ID")
@click.argument("outcome", type=click.Choice(get_args(Outcome)))
@click.option("--note", help="What happened.")
@click.option("--by", default="the command line", metavar="NAME", help="Who is closing it.")
@state_option
@config_option
def close(
    incident_id: str,
    outcome: Outcome,
    note: str | None,
    by: str,
    state: Path | None,
    config: Path | None,
) -> None:
    """Close an incident as a real emergency or a false alarm, once the person is safe."""
    folder = state_dir(state, load_settings(config))
    if not (incident := _find(folder, incident_id)).is_open:
        raise SmartseatError(already_closed(incident))
    fields = {"command": "close", "alarm": incident.id, "outcome": outcome, "note": note, "by": by}
    try:
        request = msgspec.json.decode(msgspec.json.encode(fields), type=Close)
    except (msgspec.ValidationError, UnicodeError) as error:
        raise SmartseatError(
            f"Give plain text, of 1 to 100 characters for --by and up to {LONGEST_NOTE} for --note."
        ) from error
    StateFolder(folder).change(PendingTasks, lambda pending: pending.closing(request))
    deadline_s = time.monotonic() + CONFIRM_S
    while _find(folder, incident.id).is_open:
        if time.monotonic() > deadline_s:
            click.echo("Noted. It will be closed as soon as smartseat is running.")
            return
        time.sleep(0.1)
    click.echo(f"Closed as {OUTCOME_WORDS[outcome]}.")


@command.command("export", short_help="Write an incident's raw samples as a recording.")
@click.argument("incident_id", metavar="ID")
@click.argument("output", type=FILE)
@click.option("--overwrite", is_flag=True, help="Replace the files if they exist.")
@state_option
@config_option
def export(
    incident_id: str, output: Path, overwrite: bool, state: Path | None, config: Path | None
) -> None:
    """Write a closed incident's raw samples to OUTPUT, and its outcome to a .ref.csv beside it."""
    folder = state_dir(state, load_settings(config))
    incident, clips = _find(folder, incident_id), ClipFolder(folder)
    raised_t = clips.load(incident.id).raised_t
    if raised_t is None or not clips.raw_path(incident.id).exists():
        raise SmartseatError(
            "No raw samples of it are kept. That takes `keep_raw = true` under [incidents] before"
            " it happens, and room within `clips_mb`."
        )
    if incident.is_open:
        raise SmartseatError("It has no outcome yet. Use `smartseat incidents close` first.")
    stem = output.name.removesuffix(".gz").removesuffix(".csv")
    reference = output.with_name(f"{stem}.ref.csv")
    if reference.exists() and not overwrite:
        raise SmartseatError(
            f"{reference} exists already. Choose another name, or add --overwrite."
        )
    series = load_raw(clips.raw_path(incident.id))
    end_t = raised_t
    with RecordingWriter(output, series, overwrite) as writer:
        for block in as_blocks(series):
            writer.write(block)
            end_t = max(end_t, block.until_s)
    emergency = str(incident.outcome == "real").lower()
    row = f"{raised_t:.3f},{end_t:.3f},{emergency},{incident.kind}"
    write_atomically(reference, f"start,end,emergency,kind\n{row}\n".encode())
    click.echo(f"Wrote {output} and {reference}.")


def _state_words(incident: Incident) -> str:
    if not incident.is_open:
        note = f": {' '.join(incident.note.split())}" if incident.note else ""
        return f"{incident.outcome}, closed by {incident.closed_by}{note}"
    if incident.responder and incident.responding_since:
        return f"open; {incident.responder} going since {incident.responding_since.astimezone():%R}"
    return "open; nobody is going"


def _find(folder: Path, prefix: str) -> Incident:
    found = [incident for incident in _read(folder) if prefix and incident.id.startswith(prefix)]
    if len(found) != 1:
        raise SmartseatError(
            f"{'More than one' if found else 'No'} incident's id begins with {prefix!r}."
            " `smartseat incidents list --all` shows them."
        )
    return found[0]


def _read(folder: Path) -> list[Incident]:
    database = folder / DATABASE_NAME
    try:
        with closing(connect(database)) as connection:
            if check_version(database, connection) < FIRST_FORMAT:
                return []
            return incidents_between(connection, -math.inf, math.inf)
    except sqlite3.Error as error:
        raise SmartseatError(
            f"Cannot read {database}: {error}. Check --state or --config, and run as its owner."
        ) from error
