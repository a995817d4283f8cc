"""The buzzer, the LED, the button and the unlock output. Each is optional."""

from typing import Any, Self

from gpiozero import GPIOZeroError, InputDevice, OutputDevice

from drivers.wiring import PanelWiring
from smartseat import SmartseatError


class Panel:
    """Takes over `pin_factory`, a gpiozero factory, and closes it with itself."""

    def __init__(self, wiring: PanelWiring, pin_factory: Any) -> None:
        self._factory = pin_factory
        self._devices: list[Any] = []
        self._buzzer = self._claim(OutputDevice, wiring.buzzer)
        self._led = self._claim(OutputDevice, wiring.led)
        self._unlock = self._claim(OutputDevice, wiring.unlock)
        self._button = self._claim(InputDevice, wiring.button, pull_up=True)

    def set_buzzer(self, on: bool) -> None:
        self._switch(self._buzzer, on)

    def set_led(self, on: bool) -> None:
        self._switch(self._led, on)

    def set_unlock(self, on: bool) -> None:
        self._switch(self._unlock, on)

    @property
    def button_pressed(self) -> bool:
        return _is_active(self._button)

    @property
    def buzzer_on(self) -> bool:
        return _is_active(self._buzzer)

    @property
    def led_on(self) -> bool:
        return _is_active(self._led)

    @property
    def unlock_on(self) -> bool:
        return _is_active(self._unlock)

    def close(self) -> None:
        for output in (self._buzzer, self._led, self._unlock):
            self._switch(output, False)
        self._release()

    def __enter__(self) -> Self:
        return self

    def __exit__(self, *_: object) -> None:
        self.close()

    def _claim(self, kind: Any, pin: int | None, **options: bool) -> Any:
        if pin is None:
            return None
        try:
            device = kind(pin, pin_factory=self._factory, **options)
        except Exception as error:  # lgpio's errors share no base with gpiozero's
            self._release()
            cause = (
                error if isinstance(error, GPIOZeroError) else f"{error}; is the daemon running?"
            )
            raise SmartseatError(
                f"Cannot use GPIO {pin} ({cause}). Free it, or change [hardware.panel]."
            ) from error
        self._devices.append(device)
        return device

    def _switch(self, output: Any, on: bool) -> None:
        if output is not None and not output.closed:
            output.value = on

    def _release(self) -> None:
        while self._devices:
            self._devices.pop().close()
        if self._factory is not None:
            self._factory.close()
            self._factory = None


def _is_active(device: Any) -> bool:
    return device is not None and not device.closed and bool(device.is_active)
