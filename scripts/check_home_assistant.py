"""Tries a virtual chair against a running Home Assistant. `check-home-assistant` starts this."""

import argparse
import asyncio
import importlib
import json
import logging
import signal
import sqlite3
import subprocess
import tempfile
import time
from collections import Counter
from contextlib import closing
from pathlib import Path

from homeassistant import bootstrap, loader
from homeassistant.components import mqtt, recorder
from homeassistant.components.mqtt.discovery import SHARED_OPTIONS
from homeassistant.const import __version__
from homeassistant.core import HomeAssistant, callback
from homeassistant.helpers import entity_registry

BROKER_PORT, HTTP_PORT = 18830, 18123
MOST_ROWS_PER_S = 0.5
EXPIRY_S = 15
SETTLE_S = 45  # for the vital signs to appear


class Programs:
    """The broker and the chair. The broker saves its retained messages, as Debian's does."""

    def __init__(self, folder):
        self.folder = folder
        self.saved = folder / "mosquitto.db"
        self.broker = self.chair = None
        (folder / "mosquitto.conf").write_text(
            f"user root\nlistener {BROKER_PORT} 127.0.0.1\nallow_anonymous true\nlog_dest none\n"
            f"persistence true\npersistence_location {folder}/\nautosave_interval 1\n"
        )
        (folder / "seat.toml").write_text(
            f'[seat]\nid = "lounge"\nstate = "{folder}/state"\n[mqtt]\nport = {BROKER_PORT}\n'
        )

    def start_broker(self):
        self.broker = subprocess.Popen(["mosquitto", "-c", self.folder / "mosquitto.conf"])

    def start_chair(self, scenario):
        command = ["smartseat", "run", "--config", self.folder / "seat.toml", "--virtual", scenario]
        self.chair = subprocess.Popen(command, stderr=subprocess.DEVNULL)

    def cut_power(self):
        """The broker goes first, so that it sends no last will."""
        for process in (self.broker, self.chair):
            if process:
                process.kill()
                process.wait()


class Complaints(logging.Handler):
    """What Home Assistant logs about the chair's messages."""

    def __init__(self):
        super().__init__(logging.WARNING)
        self.lines = []

    def emit(self, record):
        about_messages = any(part in record.name for part in ("mqtt", "template", "sensor"))
        if about_messages and not record.name.endswith("mqtt.client"):  # that logs the outages
            self.lines.append(record.getMessage())


class Home:
    def __init__(self, hass, entry):
        self.hass, self.entry = hass, entry

    @classmethod
    async def start(cls, folder):
        (folder / "configuration.yaml").touch()
        hass = HomeAssistant(str(folder))
        loader.async_setup(hass)
        hass.config.skip_pip = True
        bootstrap.DEFAULT_INTEGRATIONS = set()  # the front end and the like
        http = {"server_host": "127.0.0.1", "server_port": HTTP_PORT}
        await bootstrap.async_from_config_dict(
            {"homeassistant": {}, "http": http, "recorder": {"commit_interval": 1}}, hass
        )
        await hass.async_start()
        flow = await hass.config_entries.flow.async_init("mqtt", context={"source": "user"})
        made = await hass.config_entries.flow.async_configure(
            flow["flow_id"], {"broker": "127.0.0.1", "port": BROKER_PORT}
        )
        return cls(hass, made["result"])

    def entities(self):
        """The enabled ones' ids, by the chair's own key for each."""
        entries = entity_registry.async_get(self.hass).entities.values()
        return {
            entry.unique_id.removeprefix("smartseat_lounge_"): entry.entity_id
            for entry in entries
            if not entry.disabled
        }

    def state(self, key):
        state = self.hass.states.get(self.entities().get(key, "none.yet"))
        return state.state if state else "unavailable"

    def available(self):
        return {key for key in self.entities() if self.state(key) != "unavailable"}

    def is_whole(self):
        return self.state("occupied") == "on" and self.available() == set(self.entities())

    async def rows(self, after_id=0):
        """The last row's id in the recorder's `states`, and the rows after `after_id` by entity."""
        await recorder.get_instance(self.hass).async_block_till_done()
        with closing(sqlite3.connect(self.hass.config.path("home-assistant_v2.db"))) as database:
            rows = database.execute(
                "SELECT state_id, states_meta.entity_id FROM states JOIN states_meta"
                " USING (metadata_id) WHERE state_id > ? ORDER BY state_id",
                (after_id,),
            ).fetchall()
        return rows[-1][0], Counter(entity for _, entity in rows)


class CheckError(Exception):
    pass


async def until(what, condition, within_s=90):
    deadline_s = time.monotonic() + within_s
    while not condition():
        if time.monotonic() > deadline_s:
            raise CheckError(what)
        await asyncio.sleep(0.2)
    print(f"ok: {what}", flush=True)


async def check_discovery(home):
    """Home Assistant drops a key that it does not know, and says nothing."""
    heard = []
    topic = "homeassistant/device/lounge/config"
    stop = await mqtt.async_subscribe(home.hass, topic, callback(lambda m: heard.append(m.payload)))
    await until("the chair announces itself", lambda: heard)
    stop()
    message = json.loads(heard[-1])
    inherited = {key: message[key] for key in (*SHARED_OPTIONS, "device") if key in message}
    for key, component in message["components"].items():
        config = inherited | component
        name = f"homeassistant.components.mqtt.{config.pop('platform')}"
        platform = await asyncio.to_thread(importlib.import_module, name)
        assert config.keys() <= platform.DISCOVERY_SCHEMA(config).keys(), f"{key} loses a key"
    registry, count = entity_registry.async_get(home.hass), len(message["components"])
    await until(f"all {count} entities are made", lambda: len(registry.entities) == count)


async def check_recorder(home, seconds):
    await asyncio.sleep(SETTLE_S)
    last_id, _ = await home.rows()
    await asyncio.sleep(seconds)
    _, rows = await home.rows(last_id)
    rate = rows.total() / seconds
    print(f"The recorder got {rate:.2f} rows a second over {seconds} s: {rows.most_common(4)}")
    await until(f"that is under {MOST_ROWS_PER_S}", lambda: rate < MOST_ROWS_PER_S, 0)


async def check_power_cuts(home, programs):
    async def come_back_without_the_chair():
        await asyncio.sleep(EXPIRY_S + 5)
        programs.start_broker()
        await until("the broker is back", lambda: mqtt.is_connected(home.hass), 150)

    async def only_available(what, allowed):
        await asyncio.sleep(3)  # for the retained messages
        seen = set()
        for _ in range(25):
            seen |= home.available()
            await asyncio.sleep(0.2)
        await until(what, lambda: seen <= allowed, 0)

    programs.cut_power()
    assert b"online" in programs.saved.read_bytes()
    await come_back_without_the_chair()
    await only_available("nothing is available after a power cut", set())
    await home.hass.config_entries.async_reload(home.entry.entry_id)
    await only_available("nor when the integration starts afresh", set())
    programs.start_chair("upright")
    await until("everything returns with the chair", home.is_whole)

    programs.cut_power()
    programs.saved.unlink()
    await come_back_without_the_chair()
    stateless = {"acknowledge", "pause", "event"}
    await only_available("no sensor is available if the broker saved nothing", stateless)


async def check_alarm(home, programs):
    programs.start_chair("tipping")
    await until("a fall shows", lambda: home.state("alarm_possible_fall") == "on")
    await until("it waits for an answer", lambda: home.state("alarm") == "on", 0)
    await until("its event arrives", lambda: home.state("event")[0].isdigit(), 10)
    button = {"entity_id": home.entities()["acknowledge"]}
    await home.hass.services.async_call("button", "press", button, blocking=True)
    await until("the button acknowledges it", lambda: home.state("alarm") == "off", 10)
    programs.chair.send_signal(signal.SIGSTOP)
    await until("nothing is available from a hung chair", lambda: not home.available())


async def check(programs, scenario, seconds):
    logging.basicConfig(level=logging.WARNING)
    logging.getLogger().addHandler(complaints := Complaints())
    programs.start_broker()
    home = await Home.start(programs.folder)
    try:
        programs.start_chair(scenario)
        await check_discovery(home)
        await until("a seated chair's entities are all available", home.is_whole)
        await check_recorder(home, seconds)
        await check_power_cuts(home, programs)
        await check_alarm(home, programs)
        await until(f"no complaint is logged {complaints.lines}", lambda: not complaints.lines, 0)
        print(f"All is well with Home Assistant {__version__}.")
    finally:
        await home.hass.async_stop()


def main():
    parser = argparse.ArgumentParser(description=__doc__)
    parser.add_argument("--scenario", default="upright", help="the sitter for the recorder's count")
    parser.add_argument("--seconds", type=int, default=300, help="how long to count for")
    options = parser.parse_args()
    with tempfile.TemporaryDirectory() as scratch:
        programs = Programs(Path(scratch))
        try:
            asyncio.run(check(programs, options.scenario, options.seconds))
        except CheckError as error:
            raise SystemExit(f"FAILED: {error}") from None
        finally:
            programs.cut_power()


if __name__ == "__main__":
    main()
