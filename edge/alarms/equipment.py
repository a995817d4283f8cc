"""The technical alarms: a part with a fault that lasts, and damage found in the database."""

from collections.abc import Mapping

from edge.alarms.rules import Raiser, Sustained
from edge.clock import Clock
from edge.store.writer import Store

# A fault must be gone for this long to clear, so one that flickers or spans a restart is one alarm.
CLEAR_S = 10.0
STORAGE_FAULT = "storage_failing"
WORN = "The SD card may be wearing out."
MAY_HIDE_AN_EMERGENCY = ("alarm", "incident")


class EquipmentRules:
    """Raises an alarm for each faulty part. Samples may stop, so delays use the monotonic clock."""

    def __init__(self, raiser: Raiser, clock: Clock) -> None:
        self._raiser = raiser
        self._clock = clock
        self._checked_s: dict[str, float] = {}
        self._timers: dict[tuple[str, str], Sustained] = {}

    def check(self, kind: str, faults: Mapping[str, str | None]) -> None:
        """`faults` has the text of each part's fault. A part that is left out has none."""
        now_s = self._clock.monotonic_s()
        elapsed_s, self._checked_s[kind] = now_s - self._checked_s.get(kind, now_s), now_s
        failing = {(kind, part) for part, fault in faults.items() if fault}
        standing = {(a.kind, a.subject or "") for a in self._raiser.board.standing if a.active}
        for key in sorted(key for key in {*failing, *standing, *self._timers} if key[0] == kind):
            part = key[1]
            step_s = elapsed_s if key in self._timers else 0.0
            timer = self._timers.setdefault(key, Sustained(CLEAR_S))
            delay_s = self._raiser.rules()[kind].delay_s
            lasting = timer.update(key in failing, step_s, delay_s)
            self._raiser.report(kind, lasting, faults.get(part) or "", subject=part)
            if lasting is False:
                del self._timers[key]


class StorageRules:
    """Reports a database that cannot be written, and each piece of damage once."""

    def __init__(self, store: Store, raiser: Raiser, equipment: EquipmentRules) -> None:
        self._store = store
        self._raiser = raiser
        self._equipment = equipment
        self._told: set[str] = set()

    def check(self, file_faults: Mapping[str, str | None]) -> None:
        """`file_faults` has what is wrong with each of the other stored files, by its name."""
        store = self._store
        self._equipment.check(STORAGE_FAULT, {"database": store.fault, **file_faults})
        for aside in store.set_aside:
            text = "The history was damaged, so a new one was begun. The old file is kept as"
            self._tell_once(aside.name, aside.name, f"{text} {aside}. {WORN}")
        for fingerprint, what in store.damaged_rows.items():
            advice = " Please look in on the sitter." if what in MAY_HIDE_AN_EMERGENCY else ""
            text = f"A stored {what} was damaged, and has been left out.{advice} {WORN}"
            self._tell_once(fingerprint, f"stored {what}", text)
        if store.dropped_writes:
            text = "Part of the history could not be saved, for a reason that the log describes."
            self._tell_once("dropped", "saving the history", text)

    def _tell_once(self, key: str, subject: str, text: str) -> None:
        if key not in self._told:
            self._told.add(key)
            self._raiser.happened(STORAGE_FAULT, text, subject=subject)
