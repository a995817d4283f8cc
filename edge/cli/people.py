"""`smartseat people`."""

import sys
from contextlib import closing
from pathlib import Path

import click
from rich.console import Console
from rich.table import Table
from rich.text import Text

from edge.cli.options import config_option, from_option, state_dir, state_option
from edge.clock import Clock
from edge.enrolment import sittings_in
from edge.evaluation.records import without_references
from edge.learnt.people import People, Traits
from edge.messages.commands import Enrol
from edge.mqtt.ask import ask_seat
from edge.sampling.recording import Recording
from edge.service.pending import PendingTasks
from edge.service.people import add_person, erase_history, people_results, remove_person
from edge.service.state import StateFolder
from edge.settings import Settings
from edge.settings.loader import load_settings
from edge.store.schema import DATABASE_NAME
from edge.store.writer import Store
from smartseat import SmartseatError

USUAL_SITTINGS = 5


@click.group("people")
def command() -> None:
    """Enrol, list, rename or remove the people who use the chair. It may be running."""


@command.command("add")
@click.argument("name")
@from_option("Learn their sittings from these.")
@click.option("--weight", type=float, metavar="KG", help="Their body weight.")
@click.option(
    "--sittings", type=click.IntRange(1, 20), metavar="N", help="Learn their next N sittings."
)
@click.option("--fingerprint", is_flag=True, help="Take their finger at the running chair.")
@state_option
@config_option
def add(
    name: str,
    first_paths: tuple[Path, ...],
    more_paths: tuple[Path, ...],
    weight: float | None,
    sittings: int | None,
    fingerprint: bool,
    state: Path | None,
    config: Path | None,
) -> None:
    """Enrol NAME, or teach the chair more about them.

    With no option, the running chair learns from the next five times that they sit down.
    """
    if more_paths and not first_paths:
        raise click.UsageError(
            "Put --from before recordings, and quotes around a name with spaces."
        )
    settings = load_settings(config)
    folder = _open(state, settings)
    recorded = _recorded_sittings([*first_paths, *more_paths], settings)
    person = add_person(folder, name, weight)
    click.echo(f"{person.name} is enrolled.")
    if recorded:
        folder.change(People, lambda people: _taught(people, person.id, recorded))
        click.echo(f"Sittings learnt from the recordings: {len(recorded)}.")
    if fingerprint:
        click.echo("Put the finger on the reader each time that it lights up.")
        click.echo(ask_seat(settings, Enrol(name=person.name, fingerprint=True)))
    if sittings or not (recorded or weight or fingerprint):
        wanted = sittings or USUAL_SITTINGS
        folder.change(
            PendingTasks, lambda pending: pending.enrolling(person.id, wanted, Clock().now())
        )
        click.echo(
            f"Within half an hour, while smartseat is running, have them sit down {wanted} times"
            " in their usual way, staying 20 seconds each time. Keep others out of the chair."
        )


@command.command("list")
@state_option
@config_option
def list_people(state: Path | None, config: Path | None) -> None:
    """Show who is enrolled."""
    folder = _open(state, load_settings(config))
    if not (people := people_results(folder, Clock().now())):
        click.echo(f"Nobody is enrolled in {folder.path}. Use `smartseat people add NAME`.")
        return
    table = Table("Name", "Weight", "Sittings", "Fingerprint", box=None, pad_edge=False)
    for person in people:
        wanted = f", waiting for {person.sittings_wanted} more" if person.sittings_wanted else ""
        table.add_row(
            Text(person.name),
            f"{person.weight_kg:.1f} kg" if person.weight_kg else "unknown",
            f"{person.sittings}{wanted}",
            "yes" if person.fingerprint else "no",
        )
    console = Console()
    console.print(table, width=None if console.is_terminal else 1000)


@command.command("rename")
@click.argument("name")
@click.argument("new_name")
@state_option
@config_option
def rename(name: str, new_name: str, state: Path | None, config: Path | None) -> None:
    """Call NAME by NEW_NAME. Their history stays theirs."""
    folder = _open(state, load_settings(config))
    renamed = folder.change(People, lambda people: people.rename(people.named(name).id, new_name))
    click.echo(f"{name} is now {renamed.named(new_name).name}.")


@command.command("remove", short_help="Erase NAME and their history, for good.")
@click.argument("name")
@click.option("--yes", is_flag=True, help="Do not ask first.")
@state_option
@config_option
def remove(name: str, yes: bool, state: Path | None, config: Path | None) -> None:
    """Erase NAME's profile, history, limits, cuff readings and fingerprint, for good."""
    folder = _open(state, load_settings(config))
    person = folder.learnt.people.named(name)
    if not yes and sys.stdin.isatty():
        click.confirm(f"Erase {person.name} and all their history?", abort=True)
    if (database := folder.path / DATABASE_NAME).exists():
        with closing(Store(database, Clock())) as store:
            erase_history(store, person.id)
    remove_person(folder, person)
    click.echo(f"{person.name} and their history are erased. Backups and exports are not changed.")
    if person.fingerprint_slot is not None:
        click.echo("The reader will erase their fingerprint as soon as smartseat is running.")


def _open(state: Path | None, settings: Settings) -> StateFolder:
    folder = StateFolder(state_dir(state, settings))
    if fault := folder.faults.get(People.FILE_NAME):
        raise SmartseatError(fault)
    return folder


def _recorded_sittings(paths: list[Path], settings: Settings) -> list[Traits]:
    recordings = [Recording(path) for path in without_references(paths)]
    found = [traits for recording in recordings for traits in sittings_in(recording, settings)]
    sittings = [traits for index, traits in enumerate(found) if traits not in found[:index]]
    if paths and not sittings:
        raise SmartseatError(
            f"{paths[0]}: found no sitting to learn from. A recording needs pads or weight_kg, and"
            " somebody seated for ten seconds or more."
        )
    return sittings


def _taught(people: People, person_id: str, sittings: list[Traits]) -> People:
    for traits in sittings:
        people = people.enrol(person_id, traits)
    return people
