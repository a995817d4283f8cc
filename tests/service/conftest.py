from contextlib import ExitStack
from unittest.mock import patch

import pytest
from click.testing import CliRunner

from edge.cli import main
from edge.settings.loader import load_settings
from tests.support.seat import FALL, LOADS, SteppedSource, seat_thread, write_settings
from tests.support.waiting import wait_for


class Seat:
    """The daemon on a thread, with a real broker and database."""

    def __init__(self, folder, broker, listener, stack):
        self.folder, self.state = folder, folder / "state"
        self._broker, self.listener, self._stack = broker, listener, stack

    def start(self, actions=(), more="", channels=LOADS, clock=None, open_source=None):
        self.config = write_settings(self.folder, self._broker.port, more)
        settings = load_settings(self.config)
        self.source = open_source(settings) if open_source else SteppedSource(actions, channels)
        self.listener.messages.clear()
        self.panel = self._stack.enter_context(seat_thread(settings, self.source, clock))
        wait_for(lambda: "online" in self.listener.texts("/status"))
        wait_for(lambda: self.listener.objects("/alarms") and self.listener.objects("/health"))

    def start_with_a_fall(self, more=""):
        """Returns the id of its incident."""
        self.start(FALL, more)
        self.play_until(60)
        return self.open_incident()["id"]

    def stop(self):
        self._stack.close()

    def play_until(self, t):
        self.source.play_until(t)
        return wait_for(lambda: [r for r in self.listener.objects("/reading") if r["t"] == t])[0]

    def ask(self, command, **fields):
        return self.listener.ask("lounge", command, **fields)

    def cli(self, *arguments):
        return CliRunner().invoke(main, [*arguments, "--config", str(self.config)]).output

    def await_button(self):
        """Returns once the daemon has looked at the button, as it does after setting the buzzer."""
        with patch.object(self.panel, "set_buzzer", wraps=self.panel.set_buzzer) as set_buzzer:
            wait_for(lambda: set_buzzer.call_count >= 3)

    @property
    def standing(self):
        return self.listener.objects("/alarms")[-1]

    def alarm(self, kind):
        return wait_for(lambda: [a for a in self.standing["alarms"] if a["kind"] == kind])[0]

    def open_incident(self, kind="possible_fall"):
        return wait_for(lambda: [i for i in self.standing["incidents"] if i["kind"] == kind])[0]


@pytest.fixture
def seat(tmp_path, broker, listener):
    with ExitStack() as stack:
        yield Seat(tmp_path, broker, listener, stack)
