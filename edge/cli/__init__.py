"""The `smartseat` command. Each subcommand is `command` in the module of its name."""

import importlib
import os
from difflib import get_close_matches
from typing import Any

import click

from smartseat import SmartseatError

# Listed here so that `--help` need import none of them.
SUMMARIES = {
    "demo": "Watch a simulated evening in the chair; needs no hardware.",
    "run": "Run the chair: measure, raise alarms and publish.",
    "app": "Serve the caregiver's web app.",
    "check": "Show each chip, what it reads, and the likely cause of a fault.",
    "calibrate": "Calibrate the chair, or teach it postures or a cuff reading.",
    "people": "Enrol, list, rename or remove the people who use the chair.",
    "alarm": "Try every way of reaching a caregiver.",
    "incidents": "List, close or export the emergencies that were paged.",
    "record": "Save the chair's samples as a recording.",
    "analyse": "Run the monitor over recordings.",
    "evaluate": "Score the monitor against recordings that have references.",
    "export": "Write the history as CSV or FHIR.",
    "backup": "Copy the history, calibration and profiles to a safe place.",
}


class _Commands(click.Group):
    def list_commands(self, ctx: click.Context) -> list[str]:
        return list(SUMMARIES)

    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in SUMMARIES:
            return None
        # Before numpy loads: on matrices as small as ours, its threads only slow it down.
        os.environ.setdefault("OPENBLAS_NUM_THREADS", "1")
        command: click.Command = importlib.import_module(f"edge.cli.{cmd_name}").command
        return command

    def resolve_command(
        self, ctx: click.Context, args: list[str]
    ) -> tuple[str | None, click.Command | None, list[str]]:
        # Click suggests only from commands that are already imported.
        nearest = get_close_matches(args[0], SUMMARIES, n=1)
        if nearest and args[0] not in SUMMARIES and not ctx.resilient_parsing:
            ctx.fail(f"No such command {args[0]!r}. Did you mean {nearest[0]!r}?")
        return super().resolve_command(ctx, args)

    def format_commands(self, ctx: click.Context, formatter: click.HelpFormatter) -> None:
        with formatter.section("Commands"):
            formatter.write_dl(list(SUMMARIES.items()))

    def invoke(self, ctx: click.Context) -> Any:
        try:
            return super().invoke(ctx)
        except SmartseatError as error:
            raise click.ClickException(str(error)) from error


@click.group("smartseat", cls=_Commands, context_settings={"help_option_names": ["-h", "--help"]})
@click.version_option(package_name="smartseat")
def main() -> None:
    """A chair that measures breathing, heartbeat and posture, and warns before a fall.

    It is not a medical device.
    """
