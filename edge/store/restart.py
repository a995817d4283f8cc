"""Decides, at the start, which stored alarms are carried over and paged.

Age alone cannot tell a restored backup from a power cut, after which an unanswered emergency must
still be paged. So `smartseat backup` marks its copy, which lapses within minutes. Any other
database lapses only once nothing has been written to it for a long time.
"""

import logging
import sqlite3
from contextlib import closing, suppress
from datetime import datetime
from functools import partial
from pathlib import Path
from sqlite3 import Connection

from msgspec.structs import replace

from edge.messages.incident import Incident, Step
from edge.store.alarms import save_alarm, standing_alarms
from edge.store.incidents import add_step, open_incidents, save_incident, unfinished_incidents
from edge.store.rows import Database
from edge.store.writer import Store, Urgency

log = logging.getLogger(__name__)

FRESH_BACKUP_S = 900.0  # long enough to move a chair to a new card

_LAST_WRITTEN = """
    SELECT max(unix) FROM (
        SELECT max(start_unix) AS unix FROM minutes
        UNION ALL SELECT max(time_unix) FROM events
        UNION ALL SELECT max(raised_unix) FROM alarms
        UNION ALL SELECT max(posted_unix) FROM outbox
    ) WHERE typeof(unix) = 'real'
"""


def mark_as_backup(now: datetime, connection: Connection) -> None:
    """It makes its own table, since the database may be of an earlier format."""
    connection.execute("CREATE TABLE IF NOT EXISTS backup_mark (taken_unix REAL)")
    connection.execute("INSERT INTO backup_mark VALUES (?)", (now.timestamp(),))


def prepare_restart(store: Store, lapse_s: float, now: datetime) -> None:
    """Call it before anything is restored from the store."""
    for aside in store.set_aside:
        store.write(partial(_salvage, aside), Urgency.SYNCED)
    store.write(partial(_lapse_if_old, lapse_s, now), Urgency.SOON)


def _salvage(aside: Path, connection: Connection) -> None:
    """Damage anywhere sets the whole file aside, and must not take an emergency with it."""
    alarms, incidents, marks = [], [], []
    unreadable = (sqlite3.Error, UnicodeDecodeError)
    uri = f"{aside.absolute().as_uri()}?mode=ro"
    with suppress(*unreadable), closing(Database(uri, uri=True)) as damaged:
        damaged.execute("PRAGMA writable_schema = ON")  # reads on past a broken table definition
        with suppress(*unreadable):
            alarms = standing_alarms(damaged)
        with suppress(*unreadable):
            incidents = open_incidents(damaged)
        marks = damaged.execute("SELECT taken_unix FROM backup_mark").fetchall()
    for alarm in alarms:
        save_alarm(alarm, connection)
    for incident in incidents:
        save_incident(incident, connection)
    connection.executemany("INSERT INTO backup_mark VALUES (?)", marks)


def _lapse_if_old(lapse_s: float, now: datetime, connection: Connection) -> None:
    taken_unix = connection.execute("SELECT min(taken_unix) FROM backup_mark").fetchone()[0]
    if taken_unix is not None:
        connection.execute("DELETE FROM backup_mark")
    written_unix = connection.execute(_LAST_WRITTEN).fetchone()[0]
    # Earlier or later than now, since a Pi with a new card starts with its clock far behind.
    old_backup = (
        isinstance(taken_unix, float) and abs(now.timestamp() - taken_unix) > FRESH_BACKUP_S
    )
    if old_backup or (written_unix is not None and now.timestamp() - written_unix > lapse_s):
        _lapse(now, connection)


def _lapse(now: datetime, connection: Connection) -> None:
    """An emergency stays open as an incident, to be seen. A cause that lasts is raised afresh."""
    incidents = {incident.id: incident for incident in unfinished_incidents(connection)}
    for alarm in standing_alarms(connection):
        if alarm.priority == "high" or (alarm.needs_answer and alarm.priority != "low"):
            log.warning("Alarm %s is from long ago, and is not paged: %s", alarm.id, alarm.title)
            save_alarm(replace(alarm, active=False, cleared_at=now), connection)
            add_step(alarm.id, Step(time=now, what="lapsed"), connection)
            if alarm.priority == "high" and alarm.level:
                incidents.setdefault(alarm.id, Incident.of(alarm))
    for incident in incidents.values():
        over = replace(incident, active=False, cleared_at=incident.cleared_at or now)
        save_incident(over if over.cause == "ended" else replace(over, cause="lapsed"), connection)
    for table in ("outbox", "receipts", "answer_codes"):
        connection.execute(f"DELETE FROM {table}")
