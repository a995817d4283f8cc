"""`smartseat export`."""

import io
import json
import sqlite3
from contextlib import closing
from dataclasses import replace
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
from edge.store.schema import DATABASE_NAME, check_columns, check_version, connect, is_damage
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
    people, person_id = _people(folder, person)
    selection = Selection(people, person_id, first and first.date(), last and last.date())

    text = _render(folder / DATABASE_NAME, selection, form, table, settings.seat.id)
    if output is None:
        click.echo(text, nl=False)
    else:  # without a byte-order mark, Excel garbles names in other scripts
        write_atomically(output, text.encode("utf-8-sig" if form == "csv" else "utf-8"))
        click.echo(f"Wrote {output}.")


def _people(folder: Path, name: str | None) -> tuple[People, str | None]:
    """The profiles, and the chosen person's id. The history can be read without the profiles."""
    try:
        people = People.load(folder)
    except SmartseatError as error:
        click.echo(f"{error} Until then, people go by their ids, also in --person.", err=True)
        return People(), name
    return people, None if name is None else people.named(name).id


def _render(database: Path, selection: Selection, form: str, table: str, seat_id: str) -> str:
    text = io.StringIO(newline="")
    try:
        with closing(connect(database)) as connection:
            version = check_version(database, connection)
            check_columns(connection, version, "minutes", "sittings", "alarms", "events")
            _check_person(selection, connection)
            if form == "csv":
                write_csv(TABLES[table](selection, connection), text)
            else:
                chair_id = _chair_id(database.parent, seat_id, connection)
                bundle = fhir_bundle(selection, connection, chair_id)
                print(json.dumps(bundle, ensure_ascii=False), file=text)
            if damaged := sorted(set(connection.damaged.values())):
                click.echo(f"Damaged rows were left out: {'s, '.join(damaged)}s.", err=True)
    except (sqlite3.Error, UnicodeDecodeError) as error:
        if is_damage(error):
            raise SmartseatError(
                f"{database} is damaged. Export from a backup, by giving its folder as --state."
            ) from error
        raise SmartseatError(
            f"Cannot read {database}: {error}. Check --state or --config, and run as its owner."
        ) from error
    return text.getvalue()


def _check_person(selection: Selection, connection: sqlite3.Connection) -> None:
    person_id = selection.person_id
    if person_id is None or selection.people.get(person_id):
        return
    if person_id not in replace(selection, person_id=None).person_ids(connection):
        raise SmartseatError(
            f"The history has nobody with the id {person_id!r}. Leave out --person to see the ids."
        )


def _chair_id(folder: Path, seat_id: str, connection: sqlite3.Connection) -> str:
    chair = ChairId.load(folder)
    if not chair.id and (chair := ChairId.derive(seat_id, connection)).id:
        try:
            chair.save(folder)
        except SmartseatError as error:  # a full card must not keep the history from its owner
            click.echo(f"{error} Until it is saved, a later export may use other ids.", err=True)
    return chair.id
