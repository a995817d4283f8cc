"""`smartseat evaluate`."""

import json
from pathlib import Path

import click

from edge.cli.options import config_option, learnt_option, note_missing_state
from edge.evaluation.measures.alarms import score_alarms, score_falls
from edge.evaluation.measures.identity import score_identity
from edge.evaluation.measures.posture import score_posture
from edge.evaluation.measures.pressure import score_pressure
from edge.evaluation.measures.rhythm import score_rhythm
from edge.evaluation.measures.tilt import score_tilt
from edge.evaluation.measures.vitals import score_breathing, score_heart, score_oxygen
from edge.evaluation.records import Score, find_sets
from edge.learnt import Learnt
from edge.settings.loader import load_settings
from smartseat import SmartseatError

MEASURES = {
    "alarms": score_alarms,
    "breathing": score_breathing,
    "falls": score_falls,
    "heart": score_heart,
    "identity": score_identity,
    "oxygen": score_oxygen,
    "posture": score_posture,
    "pressure": score_pressure,
    "rhythm": score_rhythm,
    "tilt": score_tilt,
}


@click.command("evaluate")
@click.argument("folder", type=click.Path(exists=True, file_okay=False, path_type=Path))
@click.option(
    "--measure", "chosen", type=click.Choice(list(MEASURES)), multiple=True, help="Score only this."
)
@click.option(
    "--method",
    "methods",
    metavar="NAME",
    multiple=True,
    help="Score only this method; `default` is the one in the settings.",
)
@click.option("--jsonl", is_flag=True, help="Print one JSON object for each score.")
@config_option
@learnt_option
def command(
    folder: Path,
    chosen: tuple[str, ...],
    methods: tuple[str, ...],
    jsonl: bool,
    config: Path | None,
    state: Path | None,
) -> None:
    """Score the recordings in FOLDER against their .ref.csv files, by set and method.

    Each folder of recordings is a set.
    """
    settings = load_settings(config)
    learnt = Learnt.load(state) if state else Learnt()
    note_missing_state(state)
    scored = False
    for set_name, records in find_sets(folder).items():
        heading = f"{set_name} ({len(records)} recording{'s' if records[1:] else ''})"
        for measure in chosen or MEASURES:
            for score in MEASURES[measure](records, settings, learnt, methods):
                if heading and not jsonl:
                    click.secho(heading, bold=True)
                heading, scored = "", True
                click.echo(_as_json(set_name, score) if jsonl else _as_line(score))
    if not scored:
        raise SmartseatError(
            f"{folder}: nothing to score. Each NAME.csv or NAME.csv.gz needs a NAME.ref.csv beside"
            " it, and any --measure or --method must apply to it."
        )


def _as_json(set_name: str, score: Score) -> str:
    return json.dumps(
        {"set": set_name, "measure": score.measure, "method": score.method, **score.figures}
    )


def _as_line(score: Score) -> str:
    figures = ", ".join(_in_words(name, value) for name, value in score.figures.items())
    return f"  {score.measure:<11}{score.method:<18}{figures}"


def _in_words(name: str, value: float | None) -> str:
    label = name.removesuffix("_pct").replace("_", " ").replace("mae", "MAE")
    if value is None:
        return f"{label}: none"
    return f"{label}: {value:g}{' %' if name.endswith('_pct') else ''}"
