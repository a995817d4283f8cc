"""Starts the demo's broker, app and daemon, and sees that none of them outlives it."""

import json
import os
import signal
import subprocess
import sys
import tempfile
import threading
import webbrowser
from collections.abc import Iterator
from contextlib import ExitStack, closing, contextmanager, suppress
from pathlib import Path
from queue import Empty, SimpleQueue

import click

from edge.clock import Clock
from edge.demo.narrator import narrate
from edge.demo.past import invent_past
from edge.mqtt.broker import LOOPBACK, PrivateBroker, free_port, wait_for_port
from edge.mqtt.link import Incoming, Link
from edge.mqtt.topics import Topic
from edge.settings.mqtt import MqttSettings
from smartseat import SmartseatError

SEAT_ID, SEAT_NAME = "demo", "Simulated chair"
SLUMP_S = 80  # when the warning comes in the scenario `evening`
EXIT_S = 10.0
STOP_SIGNALS = (signal.SIGINT, signal.SIGTERM, signal.SIGHUP)


def run_demo(speed: float, open_browser: bool) -> None:
    stopping = threading.Event()
    for number in STOP_SIGNALS:
        signal.signal(number, lambda *_: stopping.set())
    click.echo("Starting the demo. Its people, their history and the chips are all simulated.")
    try:
        with tempfile.TemporaryDirectory(prefix="smartseat-demo-") as folder:
            _show(Path(folder), speed, open_browser, stopping)
    except SmartseatError:
        if not stopping.is_set():  # Ctrl-C reaches the children too, and may end one as it starts
            raise
    click.echo("\nThe demo has stopped.")


def _show(folder: Path, speed: float, open_browser: bool, stopping: threading.Event) -> None:
    with ExitStack() as running:
        broker = running.enter_context(PrivateBroker(folder))
        app_port = free_port()
        config = _write_settings(folder, broker.port, app_port)
        app = running.enter_context(_command(config, "app"))
        invent_past(folder / "state", SEAT_NAME, Clock())
        if stopping.is_set():
            return
        heard = running.enter_context(_listening(broker.port))
        daemon = running.enter_context(
            _command(config, "run", "--virtual", "evening", "--speed", str(speed))
        )
        if wait_for_port(app_port, app) and not stopping.is_set():
            _invite(f"http://{LOOPBACK}:{app_port}/", broker.port, speed, open_browser)
        while not stopping.is_set():
            for name, process in (("app", app), ("run", daemon)):
                if process.poll() is not None:
                    last_words = (folder / f"{name}.log").read_text().strip().rpartition("\n")[2]
                    raise SmartseatError(f"`smartseat {name}` stopped: {last_words}")
            with suppress(Empty):
                narrate(json.loads(heard.get(timeout=0.2).payload))


def _write_settings(folder: Path, broker_port: int, app_port: int) -> Path:
    config = folder / "demo.toml"
    config.write_text(
        f'[seat]\nid = "{SEAT_ID}"\nname = "{SEAT_NAME}"\n'
        f"state = {json.dumps(str(folder / 'state'), ensure_ascii=False)}\n"
        f"[mqtt]\nport = {broker_port}\n[app]\nport = {app_port}\n",
        encoding="utf-8",
    )
    return config


def _invite(address: str, broker_port: int, speed: float, open_browser: bool) -> None:
    click.secho(f"\nThe caregiver's app: {address}", bold=True)
    click.echo(f"The raw messages:    mosquitto_sub -p {broker_port} -t 'smartseat/#' -v")
    click.echo(
        f"The sitter dozes off, and slumps in about {SLUMP_S / speed:.0f} s. Ctrl-C stops it.\n"
    )
    # Without a screen, Python would start a text browser on top of this output.
    has_screen = sys.platform == "darwin" or {"DISPLAY", "WAYLAND_DISPLAY"} & os.environ.keys()
    if open_browser and (has_screen or "BROWSER" in os.environ):
        threading.Thread(target=webbrowser.open, args=(address,), daemon=True).start()


@contextmanager
def _listening(port: int) -> Iterator[SimpleQueue[Incoming]]:
    heard: SimpleQueue[Incoming] = SimpleQueue()
    with closing(Link(MqttSettings(port=port), "smartseat-narrator", quiet=True)) as link:
        for topic in (Topic.READING, Topic.EVENT):
            link.subscribe(topic.of(SEAT_ID), heard.put)
        link.start()
        yield heard


@contextmanager
def _command(config: Path, name: str, *options: str) -> Iterator[subprocess.Popen[bytes]]:
    arguments = [sys.executable, "-P", "-m", "edge", name, "--config", str(config), *options]
    with (config.parent / f"{name}.log").open("wb") as log:
        process = subprocess.Popen(arguments, stdin=subprocess.DEVNULL, stdout=log, stderr=log)
    try:
        yield process
    finally:
        process.terminate()
        with suppress(subprocess.TimeoutExpired):
            process.wait(EXIT_S)
        process.kill()
