"""`smartseat alarm`."""

from pathlib import Path

import click

from edge.alarms.push.trial import try_contacts
from edge.cli.options import config_option
from edge.clock import Clock
from edge.settings.loader import load_settings


@click.group("alarm")
def command() -> None:
    """Try every way of reaching a caregiver."""


@command.command("test")
@config_option
@click.option(
    "--ring", is_flag=True, help="Ring Pushover as an emergency, and wait for its acknowledgement."
)
@click.option(
    "--wait",
    "wait_s",
    type=click.IntRange(0, 600),
    default=0,
    metavar="SECONDS",
    help="Fail unless somebody presses Acknowledge on each phone in this time.",
)
def try_every_contact(config: Path | None, ring: bool, wait_s: int) -> None:
    """Send a test alert to every contact, and try its Acknowledge button."""
    settings = load_settings(config)
    if ring or wait_s:
        click.echo("Acknowledge the test alert on each phone.", err=True)
    results = try_contacts(settings, Clock(), ring, wait_s)
    for result in results:
        verdict = click.style("sent", fg="green") if result.ok else click.style("FAILED", fg="red")
        click.echo(f"{result.name}: {verdict}. {result.message}")
    if not all(result.ok for result in results):
        raise SystemExit(1)
