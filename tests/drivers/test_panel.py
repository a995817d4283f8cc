import pytest
from gpiozero import LED
from gpiozero.pins.mock import MockFactory

from drivers.panel import Panel
from drivers.virtual.panel import VirtualPanel
from drivers.wiring import REFERENCE_PANEL, PanelWiring
from smartseat import SmartseatError


def test_each_part_is_on_its_pin_and_closing_silences_it():
    factory = MockFactory()
    pins = [factory.pin(number) for number in (23, 24, 26, 25)]
    with Panel(PanelWiring(buzzer=23, led=24, button=25, unlock=26), factory) as panel:
        assert [pin.state for pin in pins] == [False, False, False, True]
        panel.set_buzzer(True)
        panel.set_unlock(True)
        assert [pin.state for pin in pins[:3]] == [True, False, True]
        assert (panel.buzzer_on, panel.led_on, panel.unlock_on) == (True, False, True)
    assert not any(pin.state for pin in pins[:3])
    panel.set_buzzer(True)
    assert not panel.buzzer_on


def test_parts_that_are_not_fitted_do_nothing():
    with Panel(PanelWiring(), None) as panel:
        panel.set_buzzer(True)
        assert not panel.buzzer_on
        assert not panel.button_pressed


def test_the_virtual_button_can_be_pressed_and_pins_forget_their_past():
    with VirtualPanel(REFERENCE_PANEL) as panel:
        panel.press_button()
        assert panel.button_pressed
        panel.release_button()
        assert not panel.button_pressed
        for blink in range(1000):
            panel.set_led(blink % 2 == 0)
        assert len(panel._led.pin.states) < 20


def test_a_pin_in_use_is_named():
    factory = MockFactory()
    with LED(24, pin_factory=factory), pytest.raises(SmartseatError, match="GPIO 24"):
        Panel(REFERENCE_PANEL, factory)
