"""`smartseat export`."""

import io
import json
import sqlite3
from contextlib import closing
from datetime import datetime
from pathlib import Path

import click

from edge.care.fhir import ChairId, fhir_bundle
from edge.care.selection import Selection
from edge.care.spreadsheet import TABLES, write_csv
from edge.cli.options import FILE, config_option, state_dir, state_option
from edge.documents import write_atomically
from edge.learnt.people import People
from edge.settings.loader import load_settings
from edge.store.schema import DATABASE_NAME, check_version, connect
from smartseat import SmartseatError

DAY = click.DateTime(["%Y-%m-%d"])
YEARS = range(1971, 9999)


@click.command("export")
@click.argument("output", type=FILE, required=False)
@click.option("--person", metavar="NAME", help="Only this person's history.")
@click.option("--from", "first", type=DAY, metavar="YYYY-MM-DD", help="The first day.")
@click.option("--to", "last", type=DAY, metavar="YYYY-MM-DD", help="The last day.")
@click.option(
    "--format", "form", type=click.Choice(["csv", "fhir"]), default="csv", show_default=True
)
@click.option(
    "--table",
    type=click.Choice(list(TABLES)),
    default="minutes",
    show_default=True,
    help="For CSV.",
)
@config_option
@state_option
def command(
    output: Path | None,
    person: str | None,
    first: datetime | None,
    last: datetime | None,
    form: str,
    table: str,
    config: Path | None,
    state: Path | None,
) -> None:
    """Write the history to the new file OUTPUT, or to standard output."""
    if any(day and day.year not in YEARS for day in (first, last)):
        raise click.UsageError(f"Give dates from {YEARS[0]} to {YEARS[-1]}.")
    if first and last and first > last:
        raise click.UsageError("--from is after --to. Swap them.")
    if output and output.exists():
        raise SmartseatError(f"{output} exists already. Choose another name, or remove it.")
    settings = load_settings(config)
    folder = state_dir(state, settings)
    people = People.load(folder)
    person_id = None if person is None else people.named(person).id
    selection = Selection(people, person_id, first and first.date(), last and last.date())

    text = _render(folder / DATABASE_NAME, selection, form, table, settings.seat.id)
    if output is None:
        click.echo(text, nl=False)
    else:  # without a byte-order mark, Excel garbles names in other scripts
        write_atomically(output, text.encode("utf-8-sig" if form == "csv" else "utf-8"))
        click.echo(f"Wrote {output}.")


def _render(database: Path, selection: Selection, form: str, table: str, seat_id: str) -> str:
    text = io.StringIO(newline="")
    try:
        with closing(connect(database)) as connection:
            check_version(database, connection)
            if form == "csv":
                write_csv(TABLES[table](selection, connection), text)
            else:
                chair_id = _chair_id(database.parent, seat_id, connection)
                bundle = fhir_bundle(selection, connection, chair_id)
                print(json.dumps(bundle, ensure_ascii=False), file=text)
    except sqlite3.Error as error:
        raise SmartseatError(
            f"Cannot read {database}: {error}. Check --state or --config, and run as its owner."
        ) from error
    return text.getvalue()


def _chair_id(folder: Path, seat_id: str, connection: sqlite3.Connection) -> str:
    chair = ChairId.load(folder)
    if not chair.id and (chair := ChairId.derive(seat_id, connection)).id:
        try:
            chair.save(folder)
        except SmartseatError as error:  # a full card must not keep the history from its owner
            click.echo(f"{error} Until it is saved, a later export may use other ids.", err=True)
    return chair.id
