import re
import tomllib
from contextlib import closing
from pathlib import Path

import pytest
from msgspec.structs import replace

from edge.mqtt.broker import PrivateBroker
from edge.mqtt.link import Link
from edge.reading import Reading
from edge.settings.loader import load_settings
from tests.support.mqtt import Listener, is_accepted
from tests.support.waiting import wait_for

PACKAGED = "# Local settings go in conf.d\n\npersistence true\ninclude_dir /etc/mosquitto/conf.d\n"


def installed_broker(pi):
    """The installed settings, on a free loopback port in place of their own."""
    text = pi.read("etc/mosquitto/conf.d/smartseat.conf").replace(" /etc/", f" {pi.root}/etc/")
    return PrivateBroker(pi.home, re.sub(r"(?m)^listener .*", "", text))


def connect(mqtt, port, **changes):
    link = Link(replace(mqtt, port=port, **changes), f"test-{mqtt.username}")
    link.start()
    assert link.tried.wait(30)
    return closing(link)


def test_the_passwords_the_acl_and_the_settings_work_together(installed):
    installed.install()  # and still do after an upgrade
    seat = load_settings(installed.root / "etc/smartseat/seat.toml").mqtt
    app = load_settings(installed.prepare_app()).mqtt
    login = ("homeassistant", installed.read("etc/smartseat/homeassistant.password").strip())
    with installed_broker(installed) as broker, Listener(broker.port, login=login) as listener:
        with connect(seat, broker.port) as link:
            assert is_accepted(link, "smartseat/lounge/reading")
            assert is_accepted(link, "homeassistant/device/lounge/config")
            assert not is_accepted(link, "smartseat/bedroom/reading")
        with connect(app, broker.port) as link:
            assert is_accepted(link, "smartseat/lounge/command")
            assert not is_accepted(link, "smartseat/lounge/reading")
        wait_for(lambda: listener.texts("lounge/command"))
        assert listener.texts("/reading") == ["x"]
        for wrong in ({"password": app.password}, {"username": None, "password": None}):
            with connect(seat, broker.port, **wrong) as link:
                assert not link.connected


def test_the_telegraf_recipe_logs_in_and_hears_only_readings(installed):
    page = (Path(__file__).parents[2] / "docs/mqtt.md").read_text()
    example = re.search(r"```toml\n(\[\[inputs.*?)```", page, re.DOTALL)[1]
    (recipe,) = tomllib.loads(example)["inputs"]["mqtt_consumer"]
    assert {"slumped", "af", "person"} <= set(recipe["json_string_fields"])
    assert set(recipe["json_string_fields"]) <= set(Reading.__struct_fields__)
    login = (recipe["username"], installed.read("etc/smartseat/telegraf.password").strip())
    seat = load_settings(installed.root / "etc/smartseat/seat.toml").mqtt
    with (
        installed_broker(installed) as broker,
        Listener(broker.port, login=login) as telegraf,
        connect(seat, broker.port) as link,
    ):
        for topic in ("smartseat/lounge/alarms", recipe["topics"][0].replace("+", "lounge")):
            assert is_accepted(link, topic)
        assert [m.topic for m in wait_for(lambda: telegraf.messages)] == [topic]


def test_a_renamed_seat_with_a_new_password_gets_in(installed):
    path = "etc/smartseat/seat.toml"
    installed.write(path, installed.read(path).replace('"lounge"', '"study"'))
    (installed.root / "etc/smartseat/seat.password").unlink()
    installed.install()
    seat = load_settings(installed.root / path).mqtt
    with installed_broker(installed) as broker, connect(seat, broker.port) as link:
        assert is_accepted(link, "smartseat/study/reading")


def test_an_upgrade_keeps_added_logins_and_edits_but_renews_what_was_not_edited(installed):
    installed.append("etc/mosquitto/smartseat.passwd", "bedroom:$7$hash\n")
    installed.append("etc/mosquitto/conf.d/smartseat.conf", "# mine\n")
    for name in ("mosquitto.conf", "mosquitto.acl"):
        with (installed.source / "config" / name).open("a") as shipped:
            shipped.write("# new\n")
    installed.install()
    logins = installed.read("etc/mosquitto/smartseat.passwd").splitlines()
    assert "bedroom:$7$hash" in logins
    assert len(logins) == 5
    assert installed.read("etc/mosquitto/conf.d/smartseat.conf").endswith("# mine\n")
    assert installed.read("etc/mosquitto/smartseat.acl").endswith("# new\n")


@pytest.mark.parametrize(
    ("files", "sockets"),
    [
        ({"mosquitto.conf": PACKAGED + "listener 1883\n"}, None),
        ({"mosquitto.conf": PACKAGED, "conf.d/home.conf": "allow_anonymous true\n"}, None),
        ({"mosquitto.conf": PACKAGED}, "established"),
        ({}, "listening"),
    ],
    ids=["edited", "added to", "in use", "another broker"],
)
def test_a_broker_that_is_somebody_elses_is_left_alone(pi, files, sockets):
    for name, text in files.items():
        pi.write(f"etc/mosquitto/{name}", text)
    pi.set(f"sockets-{sockets}", "0 0 127.0.0.1:1883")
    before = pi.files("etc/mosquitto")
    assert "It must know the login lounge" in pi.install("--id", "lounge", "--only", "seat")
    assert pi.files("etc/mosquitto") == before
    assert not [call for call in pi.calls() if "mosquitto" in call]


def test_a_mosquitto_that_nobody_has_used_is_set_up(pi):
    pi.write("etc/mosquitto/mosquitto.conf", PACKAGED)
    pi.set("sockets-listening", "0 0 127.0.0.1:1883")
    pi.install("--only", "app")
    assert "allow_anonymous false" in pi.read("etc/mosquitto/conf.d/smartseat.conf")


def test_settings_that_mosquitto_refuses_are_taken_back(pi):
    pi.set("fail", "systemctl restart mosquitto")
    assert "taken back" in pi.install("--only", "app", ok=False)
    assert not pi.files("etc/mosquitto/conf.d")
    assert "mosquitto.service" in pi.units("active")
