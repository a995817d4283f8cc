"""The alarms about a database: one that cannot be written, and damage found in it."""

from collections.abc import Mapping

from edge.alarms.rules import EquipmentRules, Raiser
from edge.store.writer import Store

KIND = "storage_failing"
WORN = "The SD card may be wearing out."
MAY_HIDE_AN_EMERGENCY = ("alarm", "incident")


class StorageRules:
    """The chair has one, and so has the app."""

    def __init__(self, store: Store, raiser: Raiser, equipment: EquipmentRules) -> None:
        self._store = store
        self._raiser = raiser
        self._equipment = equipment
        self._told: set[str] = set()

    def check(self, file_faults: Mapping[str, str | None]) -> None:
        """`file_faults` has what is wrong with each of the other stored files, by its name."""
        store = self._store
        self._equipment.check(KIND, {"database": store.fault, **file_faults})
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
            self._raiser.happened(KIND, text, subject=subject)
