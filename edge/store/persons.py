"""Moving a sitting to another person, and erasing a person from the history."""

from sqlite3 import Connection

from msgspec.structs import replace

from edge.messages.alarm import Alarm
from edge.messages.payloads import Sitting
from edge.store.alarms import alarms_between, save_alarm
from edge.store.incidents import find_incident, save_incident
from edge.store.recorder import AFTERMATH_S
from edge.store.rows import readable
from edge.store.sittings import as_sitting
from smartseat import SmartseatError


def find_sitting(sitting_id: str | None, connection: Connection) -> tuple[Sitting, str | None]:
    """The sitting with that id, or else the last one, and its traits."""
    rows = connection.execute(
        "SELECT * FROM sittings WHERE ? IS NULL OR id = ? ORDER BY start_unix DESC LIMIT 1",
        (sitting_id, sitting_id),
    )
    found = readable(connection, "sitting", rows, lambda row: (as_sitting(row), row["traits"]))
    if not found:
        raise SmartseatError("The history has no such sitting. Pick one that it lists.")
    return found[0]


def alarms_of(sitting: Sitting, connection: Connection) -> list[Alarm]:
    """Those about its sitter, including any raised before the chair had named them."""
    span_unix = (sitting.start.timestamp(), sitting.end.timestamp() + AFTERMATH_S)
    return [
        alarm
        for alarm in alarms_between(connection, *span_unix)
        if alarm.priority != "technical"
        and alarm.kind != "trend"
        and alarm.person_id in (sitting.person_id, None)
    ]


def reassign(
    sitting: Sitting, name: str | None, person_id: str | None, connection: Connection
) -> None:
    connection.execute("UPDATE sittings SET person_id = ? WHERE id = ?", (person_id, sitting.id))
    for alarm in alarms_of(sitting, connection):
        save_alarm(replace(alarm, person=name, person_id=person_id), connection)
        if incident := find_incident(alarm.id, connection):
            save_incident(replace(incident, person=name, person_id=person_id), connection)


def erase_person(person_id: str, connection: Connection) -> None:
    """Call `empty_log` after the commit, or the erased rows stay readable on the disk."""
    theirs = "sitting_id IN (SELECT id FROM sittings WHERE person_id = :id)"
    for statement in (
        f"DELETE FROM minutes WHERE {theirs}",
        f"DELETE FROM events WHERE {theirs} OR instr(body, :id)",
        "DELETE FROM sittings WHERE person_id = :id",
        "DELETE FROM alarm_steps WHERE alarm_id IN (SELECT id FROM alarms WHERE person_id = :id)",
        "DELETE FROM alarms WHERE person_id = :id",
        "DELETE FROM incidents WHERE person_id = :id",
        "DELETE FROM outbox WHERE person_id = :id OR instr(body, :id)",
    ):
        connection.execute(statement, {"id": person_id})


def empty_log(connection: Connection) -> None:
    """The write-ahead log still holds the pages as they were before an erasure."""
    connection.execute("PRAGMA wal_checkpoint(TRUNCATE)")
