"""One emergency, the faults that strike during it, and what reaches the contacts' servers."""

import json
import random
import re
import time
from collections import Counter
from contextlib import suppress
from functools import cache, partial
from typing import NamedTuple

from benchmarks.faults.seat import SPEED, Seat
from drivers.virtual.episodes import plan
from drivers.virtual.simulation import Simulation
from edge.dry_run import urgent_pages
from edge.learnt import Learnt
from edge.monitor import Monitor
from edge.mqtt.broker import PrivateBroker
from edge.settings import Settings
from edge.signals.blocks import Block
from tests.support.episodes import LEAN_CHAIR, dry_run
from tests.support.mqtt import Listener
from tests.support.push_servers import WebhookServer
from tests.support.seat import write_settings
from tests.support.streams import whole
from tests.support.waiting import wait_for

# The faults strike from just before the emergency until this long after its page is due.
BEFORE_S, AFTER_S = 10, 30
LONGEST_FAULT_S = 30
PATIENCE_S = 150  # for a page, after the last fault
STAGES = [slot.name for slot in Monitor(LEAN_CHAIR, Settings(), Learnt())._slots]
TOKEN = "the-right-token"
SETTINGS = """
[alarms]
repeat_s = 10
escalate_s = 30
[incidents]
lasting_s = 30
unclosed_s = 30
[[notify]]
kind = "webhook"
name = "Daughter"
url = "{first}"
token = {{ file = "{token_file}" }}
[[notify]]
kind = "webhook"
name = "Neighbour"
url = "{second}"
level = 2
"""

# Each is a method of `Trial`, which may return the function that mends it.
RESTARTS = ("kill", "flip_row", "flip_database", "flip_checkpoint", "flip_document")
FAULTS = (
    *RESTARTS,
    *("kill", "break_token", "trickle_pushes", "refuse_pushes", "stop_broker", "jump_clock"),
    *("break_stage", "stop_store_thread", "fill_disk"),
)
LOSE_MESSAGES = {"flip_row", "flip_database", "stop_store_thread", "fill_disk"}


class Emergency(NamedTuple):
    samples: Block
    onset_s: float
    due_s: float  # when it is paged if nothing goes wrong
    left_s: float | None  # when the sitter is off the chair


class Result(NamedTuple):
    story: list  # each fault, with its time
    late_s: float | None  # of the first urgent page; None if there was none
    chased: bool  # an urgent page still came after the last fault
    answered: bool
    unpublished: set  # ids of alarms that reached a contact and never the broker
    changed_id: list
    other_pages: set  # the kinds of the lesser alarms that reached a contact


@cache
def emergency(name, take):
    planned = plan(name, take)
    simulation = Simulation(planned.actions, seed=take, chair=planned.chair)
    seconds = planned.deadline_s + AFTER_S + 2 * LONGEST_FAULT_S + PATIENCE_S
    samples = whole(simulation, seconds, LEAN_CHAIR)
    due_s = urgent_pages(dry_run(samples.between(-1, planned.deadline_s + AFTER_S)).events)[0].t
    return Emergency(samples, planned.onset_s, due_s, min(simulation.departures_s, default=None))


class Phone(WebhookServer):
    """Notes the episode's time on each page. While it trickles, it takes none."""

    token = None

    def answer(self, method, path, query, headers, body):
        if self.byte_s:
            return 200, "x" * 1000
        if self.token and headers["Authorization"] != f"Bearer {self.token}":
            return 401, ""
        self.received.append({**json.loads(body), "at_s": self.now_s()})
        return 200, ""


class Trial:
    def __init__(self, folder, stack, emergency, seed):
        self._emergency, self._random = emergency, random.Random(seed)
        self._state, self._token_file = folder / "state", folder / "token"
        self._token_file.write_text(TOKEN)
        options = f"allow_anonymous true\npersistence true\npersistence_location {folder}/"
        self._broker = stack.enter_context(PrivateBroker(folder, options))
        self._listener = stack.enter_context(Listener(self._broker.port, session="campaign"))
        self._phones = [stack.enter_context(Phone(now_s=lambda: self._seat.now_s)) for _ in "12"]
        self._phones[0].token = TOKEN
        first, second = (phone.url for phone in self._phones)
        more = SETTINGS.format(first=first, second=second, token_file=self._token_file)
        self._seat = Seat(write_settings(folder, self._broker.port, more), emergency.samples)
        self._seat.start()
        stack.callback(self._seat.kill)
        self._will_answer = self._random.random() < 0.5
        self._story = []

    def run(self, faults):
        agenda = self._schedule(faults)
        while agenda:
            agenda.sort(key=lambda item: item[0])
            at_s, name, action = agenda.pop(0)
            self._play_until(at_s)
            if name:
                self._story.append(f"{name} at {self._seat.now_s:.0f} s")
            if mend := action():
                agenda.append((at_s + self._random.uniform(2, LONGEST_FAULT_S), None, mend))
        chased = self._await_page()
        first_s = min((page["at_s"] for page in self._urgent_pages()), default=None)
        return Result(
            story=self._story,
            late_s=None if first_s is None else first_s - self._emergency.due_s,
            chased=chased,
            answered=bool(self._listener.events("alarm_acknowledged")),
            unpublished=set() if LOSE_MESSAGES.intersection(faults) else self._await_broker(),
            changed_id=self._changed_ids(),
            other_pages={p["alarm"]["kind"] for p in self._pages() if p["priority"] != "high"},
        )

    def _schedule(self, faults):
        _, onset_s, due_s, left_s = self._emergency
        times_s = {}
        for number, name in enumerate(faults):
            # A fall is over in seconds, and a chair that is not looking then cannot know of it.
            blinds = left_s and (name in RESTARTS or name == "break_stage")
            first_s = max(due_s, left_s) if blinds else onset_s - BEFORE_S
            times_s[number] = self._random.uniform(first_s, max(due_s, first_s) + AFTER_S)
        # Nothing that could not be written outlives a kill. So a disk fills no sooner than the
        # last restart, which it then precedes: that daemon starts on the full disk.
        last_restart_s = max((times_s[n] for n, f in enumerate(faults) if f in RESTARTS), default=0)
        for number, name in enumerate(faults):
            if name == "fill_disk":
                times_s[number] = max(times_s[number], last_restart_s - 0.01)
        return [(times_s[n], name, getattr(self, name)) for n, name in enumerate(faults)]

    def _play_until(self, t):
        while self._will_answer and self._seat.now_s < t:
            self._seat.play_until(min(t, self._seat.now_s + 3))
            if pages := self._urgent_pages():
                self._will_answer = False
                command = json.dumps({"command": "acknowledge", "alarm": pages[0]["id"]})
                self._listener.client.publish("smartseat/lounge/command", command)
        self._seat.play_until(t)

    def _await_page(self):
        """Nobody closes the incident, so whether or not it was answered, pages must go on."""
        self._will_answer, since_s = False, self._seat.now_s + 5  # after any page under way

        def paged():
            return any(page["at_s"] > since_s for page in self._urgent_pages())

        while self._seat.now_s < since_s + PATIENCE_S and not paged():
            self._seat.play_until(self._seat.now_s + 3)
        with suppress(AssertionError):  # sending takes real time
            wait_for(paged, timeout_s=3)
        return paged()

    def _await_broker(self):
        paged = {page["id"] for page in self._urgent_pages()}

        def missing():
            return paged - {event["alarm"]["id"] for event in self._listener.events("alarm_raised")}

        with suppress(AssertionError):
            wait_for(lambda: not missing())
        return missing()

    def _pages(self):
        return [page for phone in self._phones for page in phone.received if page["alarm"]]

    def _urgent_pages(self):
        return [p for p in self._pages() if p["priority"] == "high" and p["answer_code"]]

    def _changed_ids(self):
        """Alarms that went out under two ids."""
        alarms = (page["alarm"] for page in self._urgent_pages())
        sightings = {((alarm["kind"], alarm["raised_at"]), alarm["id"]) for alarm in alarms}
        return [what for what, ids in Counter(what for what, _ in sightings).items() if ids > 1]

    def kill(self, meanwhile=lambda: None):
        """At any instruction: the daemon is given another second to work on."""
        self._seat.order(until_s=self._seat.now_s + 1)
        time.sleep(self._random.uniform(0, 2 / SPEED))
        self._seat.kill()
        meanwhile()
        self._seat.start(after_s=self._random.randint(2, 10))

    def flip_row(self):
        self._damage("history.db*", within=rb'\{"id":"\w{32}"[ -~]+')

    def flip_database(self):
        self._damage("history.db*")

    def flip_checkpoint(self):
        self._damage("sitter.*")

    def flip_document(self):
        self._damage("*.json")

    def _damage(self, files, within=None):
        self._let_it_write()
        self.kill(partial(self._flip, files, within))

    def _let_it_write(self):
        """No file survives the loss of both its copies at once, nor a clock that leaps by days
        at the very moment of a kill. So the daemon has three seconds between such faults."""
        self._seat.play_until(self._seat.now_s + 3)
        time.sleep(0.3)  # the disk does not run at the episode's speed

    def _flip(self, files, within):
        """One bit, inside a match of `within` if there is one. SQLite rebuilds its -shm file."""
        paths = [path for path in sorted(self._state.glob(files)) if path.suffix != ".db-shm"]
        contents = {path: bytearray(path.read_bytes()) for path in paths}
        anywhere = [(path, (0, len(content))) for path, content in contents.items() if content]
        matches = [
            (path, match.span())
            for path in (paths if within else ())
            for match in re.finditer(within, contents[path])
        ]
        path, span = self._random.choice(matches or anywhere)
        offset, bit = self._random.randrange(*span), self._random.randrange(8)
        contents[path][offset] ^= 1 << bit
        path.write_bytes(contents[path])
        self._story[-1] += f" ({path.name}, byte {offset}, bit {bit})"

    def break_token(self):
        """For good. The daemon reads the file at its next start; the server minds at once."""
        self._phones[0].token = "a-new-token"
        self._token_file.write_bytes(self._random.choice([b"", b"\xff\xfe", b"two\nlines"]))
        if self._random.random() < 0.25:
            self._token_file.unlink()

    def trickle_pushes(self):
        phone = self._random.choice(self._phones)
        phone.byte_s = 0.05
        return self._mending(phone)

    def refuse_pushes(self):
        phone = self._random.choice(self._phones)
        if status := self._random.choice([None, None, 429, 500, 503]):
            phone.refusal = status, "", {"Retry-After": 1}
        else:
            phone.stop()
        return self._mending(phone)

    def _mending(self, phone):
        """The first contact stays broken for good, and the second comes back."""

        def mend():
            phone.stop()
            phone.refusal, phone.byte_s = None, 0.0
            phone.start()

        return None if phone is self._phones[0] else mend

    def stop_broker(self):
        self._broker.stop()
        return lambda: self._broker.stop() or self._broker.start()

    def jump_clock(self):
        self._seat.order(clock_error_s=self._random.uniform(-3, 3) * 86_400)
        self._let_it_write()

    def break_stage(self):
        stage = self._random.choice(STAGES)
        self._story[-1] += f" ({stage})"
        self._seat.order(raising_stage=stage)
        return partial(self._seat.order, raising_stage=None)

    def stop_store_thread(self):
        """Until the next restart."""
        self._seat.order(store_thread=self._random.choice(["dead", "hung"]))

    def fill_disk(self):
        """For good."""
        self._seat.order(disk_full=True)
