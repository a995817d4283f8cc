import sys
import types

import pytest

from drivers import gpio
from smartseat import SmartseatError


@pytest.mark.parametrize("number", [0, 4])
def test_the_header_is_found_by_its_label_whatever_its_number(tmp_path, monkeypatch, number):
    for other in range(5):
        (tmp_path / f"gpiochip{other}").write_text("pinctrl-rp1" if other == number else "brcmstb")
    monkeypatch.setattr(gpio, "_label", lambda node: node.read_text())
    assert gpio.find_header_chip(tmp_path) == number


def test_without_a_header_the_override_is_named(tmp_path):
    (tmp_path / "gpiochip0").touch()
    with pytest.raises(SmartseatError, match="Set gpio_chip"):
        gpio.open_pin_factory(None, tmp_path)


@pytest.mark.parametrize(
    ("module", "words"), [(None, "need lgpio"), (types.ModuleType("lgpio"), "empty placeholder")]
)
def test_a_missing_or_empty_lgpio_is_named(monkeypatch, module, words):
    monkeypatch.setitem(sys.modules, "lgpio", module)
    with pytest.raises(SmartseatError, match=words):
        gpio.open_pin_factory(0)


def test_an_unwritable_working_folder_is_named(tmp_path, monkeypatch):
    (tmp_path / "lgpio.py").write_text("raise FileNotFoundError(2, 'No such file', '.lgd-nfy-3')")
    monkeypatch.syspath_prepend(tmp_path)
    monkeypatch.delitem(sys.modules, "lgpio", raising=False)
    with pytest.raises(SmartseatError, match="cannot make its pipe"):
        gpio.open_pin_factory(0)
