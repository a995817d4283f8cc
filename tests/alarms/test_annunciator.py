from itertools import groupby

import pytest
from gpiozero.pins.mock import MockFactory

from drivers.panel import Panel
from drivers.wiring import PanelWiring
from edge.alarms.annunciator import STEP_S, Annunciator
from edge.alarms.board import AlarmBoard
from edge.settings.alarms import AlarmsSettings
from tests.support.alarms import a_cause


class Chair:
    def __init__(self, clock):
        pins, wiring = MockFactory(), PanelWiring(buzzer=23, led=24, button=25, unlock=26)
        self.clock = clock
        self.panel = Panel(wiring, pins)
        self.button = pins.pin(wiring.button)
        self.board = AlarmBoard(AlarmsSettings(), (), clock)
        self.presses = []
        self.annunciator = Annunciator(
            self.panel,
            clock,
            long_press_s=2,
            on_press=lambda: self.presses.append("short"),
            on_hold=lambda: self.presses.append("long"),
        )

    def pulses(self, seconds):
        """How many beeps and how many flashes."""
        states = []
        for _ in range(round(seconds / STEP_S)):
            self.board.take_changes()
            self.annunciator.show(self.board)
            self.annunciator.step()
            states.append((self.panel.buzzer_on, self.panel.led_on))
            self.clock.advance(STEP_S)
        return tuple(sum(on for on, _ in groupby(part)) for part in zip(*states, strict=True))


@pytest.fixture
def chair(clock):
    chair = Chair(clock)
    assert chair.pulses(1) == (1, 1), "the test of sound and lamp at power-on"
    yield chair
    chair.panel.close()


@pytest.mark.parametrize(
    ("priority", "beeps"), [("high", 10), ("medium", 3), ("technical", 2), ("low", 1)]
)
def test_the_pattern_follows_the_priority(chair, priority, beeps):
    chair.board.begin(a_cause(priority=priority))
    assert chair.pulses(5)[0] == beeps


def test_a_slump_chimes_until_it_is_paged(chair):
    chair.board.begin(a_cause("slump", page_in_s=1.9))
    assert chair.pulses(1.8)[0] == 2
    assert chair.pulses(5)[0] == 10


def test_acknowledging_silences_the_sound_and_steadies_the_lamp(chair):
    chair.board.begin(a_cause())
    assert chair.pulses(5)[1] >= 10
    chair.board.acknowledge_all("nurse")
    assert chair.pulses(10) == (0, 1)


def test_a_pause_is_silent_but_visible_and_ends(chair):
    chair.board.begin(a_cause())
    chair.board.start_pause(10, "nurse")
    beeps, flashes = chair.pulses(9)
    assert beeps == 0 < flashes
    assert chair.pulses(5)[0] > 0


def test_an_advisory_does_not_sound(chair):
    chair.board.begin(a_cause(priority="low", sound=False))
    assert chair.pulses(2) == (0, 1)


@pytest.mark.parametrize(("held_s", "presses"), [(STEP_S, []), (0.3, ["short"]), (9, ["long"])])
def test_the_button(chair, held_s, presses):
    chair.button.drive_low()
    chair.pulses(held_s)
    chair.button.drive_high()
    chair.pulses(1)
    assert chair.presses == presses


def test_the_unlock_output_locks_again(chair):
    chair.annunciator.unlock_for(3)
    chair.pulses(2)
    assert chair.panel.unlock_on
    chair.pulses(2)
    assert not chair.panel.unlock_on
