"""`smartseat run`."""

import logging
import signal
from contextlib import ExitStack
from pathlib import Path

import click

from edge.cli.options import FILE, config_option, default_state_advice, virtual_option
from edge.clock import Clock
from edge.messages.payloads import SourceKind
from edge.sampling.live import open_chair, open_panel
from edge.sampling.recording import Recording
from edge.sampling.source import ReplaySource, Source
from edge.service.daemon import Daemon
from edge.service.state import claim_state
from edge.settings.loader import load_settings

log = logging.getLogger(__name__)


@click.command("run")
@config_option
@virtual_option
@click.option("--replay", type=FILE, metavar="RECORDING", help="Play a recording.")
@click.option(
    "--speed",
    type=float,
    metavar="N",
    help="Play a scenario or recording N times as fast; `inf` for as fast as it can go.",
)
def command(
    config: Path | None, virtual: str | None, replay: Path | None, speed: float | None
) -> None:
    """Run the chair: measure, raise alarms and publish over MQTT.

    Without --virtual or --replay it uses the real chips, or fails.
    """
    kind: SourceKind = "replay" if replay else "chips" if virtual is None else "virtual"
    if replay and virtual is not None:
        raise click.UsageError("Give --virtual or --replay, not both.")
    if speed is not None and (kind == "chips" or not speed > 0):
        raise click.UsageError("--speed takes a number above 0, with --virtual or --replay.")
    settings = load_settings(config)
    logging.basicConfig(level=logging.INFO, format="%(levelname)s %(message)s")

    with ExitStack() as opened:
        source: Source
        if replay:
            source = ReplaySource(Recording(replay), speed or 1.0)
        else:
            source = open_chair(settings, virtual, speed or 1.0)
        opened.callback(source.close)
        opened.enter_context(claim_state(settings.seat.state_dir))
        panel = open_panel(settings, virtual=kind != "chips")
        opened.callback(panel.close)
        if advice := default_state_advice(settings):
            log.warning(advice)
        daemon = Daemon(settings, source, kind, panel, Clock())
        for number in (signal.SIGTERM, signal.SIGINT):
            signal.signal(number, lambda *_: daemon.stop())
        log.info("Seat %s is running; its source: %s.", settings.seat.id, kind)
        if not settings.notify:
            log.warning("There is no [[notify]] contact, so no alarm will be pushed to a phone.")
        daemon.run()
