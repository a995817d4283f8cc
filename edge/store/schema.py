"""The tables, and opening a database at the present version of them."""

import sqlite3
from contextlib import closing
from pathlib import Path

from edge.store.rows import Database
from smartseat import SmartseatError

DATABASE_NAME = "history.db"
BUSY_S = 2.0

# Migration n takes the database from version n to n + 1. Add to the end; never edit one.
# Times are Unix seconds. Rows name their sitting rather than their person, so that correcting
# who sat there is one update.
MIGRATIONS = (
    """
    CREATE TABLE alarms (
        id TEXT PRIMARY KEY,
        raised_unix REAL NOT NULL,
        standing INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL
    );
    CREATE INDEX alarms_by_time ON alarms (raised_unix);

    CREATE TABLE outbox (
        destination TEXT NOT NULL,
        key TEXT NOT NULL,
        id TEXT NOT NULL,
        posted_unix REAL NOT NULL,
        rank INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL,
        UNIQUE (destination, key)
    );

    CREATE TABLE events (
        time_unix REAL NOT NULL,
        sitting_id TEXT,
        event TEXT NOT NULL,
        body TEXT NOT NULL
    );
    CREATE INDEX events_by_time ON events (time_unix);

    CREATE TABLE sittings (
        id TEXT PRIMARY KEY,
        start_unix REAL NOT NULL,
        end_unix REAL NOT NULL,
        seated_s REAL NOT NULL,
        person_id TEXT,
        weight_kg REAL,
        weight_shifts INTEGER NOT NULL,
        rise_s REAL,
        traits TEXT
    ) WITHOUT ROWID;

    CREATE TABLE minutes (
        start_unix REAL NOT NULL,
        sitting_id TEXT,
        monitored_s REAL NOT NULL,
        seated_s REAL NOT NULL,
        upright_s REAL NOT NULL,
        forward_s REAL NOT NULL,
        back_s REAL NOT NULL,
        left_s REAL NOT NULL,
        right_s REAL NOT NULL,
        moving_s REAL NOT NULL,
        respiration_bpm REAL,
        heart_bpm REAL,
        spo2_pct REAL,
        systolic_mmhg REAL,
        diastolic_mmhg REAL,
        rmssd_ms REAL,
        sdnn_ms REAL,
        weight_kg REAL,
        af INTEGER
    );
    CREATE INDEX minutes_by_time ON minutes (start_unix);
    """,
    """
    CREATE TABLE answer_codes (alarm_id TEXT PRIMARY KEY, code TEXT NOT NULL);
    -- Pages sent before this carry their alarm's id.
    INSERT INTO answer_codes SELECT id, id FROM alarms
        WHERE standing AND body LIKE '%"acknowledged_at":null%';

    CREATE TABLE receipts (
        contact TEXT NOT NULL,
        alarm_id TEXT NOT NULL,
        code TEXT NOT NULL,
        id TEXT NOT NULL,
        sent_unix REAL NOT NULL,
        PRIMARY KEY (contact, alarm_id)
    );

    CREATE TABLE incidents (
        id TEXT PRIMARY KEY,
        raised_unix REAL NOT NULL,
        open INTEGER NOT NULL,
        person_id TEXT,
        body TEXT NOT NULL
    );

    CREATE TABLE alarm_steps (alarm_id TEXT NOT NULL, body TEXT NOT NULL);
    CREATE INDEX alarm_steps_by_alarm ON alarm_steps (alarm_id);

    -- The damaged rows that have already raised an alarm, so that each does so only once.
    CREATE TABLE damaged_rows (fingerprint TEXT PRIMARY KEY);

    -- A backup of an earlier format has this already.
    CREATE TABLE IF NOT EXISTS backup_mark (taken_unix REAL);
    """,
)


def connect(path: Path) -> Database:
    """An existing database, with transactions left to the caller."""
    return sqlite3.connect(
        f"{path.absolute().as_uri()}?mode=rw",
        uri=True,
        timeout=BUSY_S,
        isolation_level=None,
        check_same_thread=False,
        factory=Database,
    )


def open_database(path: Path) -> sqlite3.Connection:
    """Creates, checks and migrates the database as needed."""
    path.parent.mkdir(mode=0o700, parents=True, exist_ok=True)
    if not path.exists():
        path.touch(mode=0o600)  # SQLite gives its side files the same mode
    connection = connect(path)
    try:
        version = check_version(path, connection)
        check(connection)
        # A commit writes each page that it touches in full, and ours change a row or two.
        connection.execute("PRAGMA page_size = 1024")
        connection.execute("PRAGMA journal_mode = WAL")
        connection.execute("PRAGMA cache_size = -256")  # kB; the writer only ever appends
        connection.execute("PRAGMA secure_delete = ON")  # erasing a person must leave no trace
        for number, script in enumerate(MIGRATIONS[version:], start=version + 1):
            connection.executescript(f"BEGIN; {script} PRAGMA user_version = {number}; COMMIT;")
    except BaseException:
        connection.close()
        raise
    return connection


def check_version(path: Path, connection: sqlite3.Connection) -> int:
    version: int = connection.execute("PRAGMA user_version").fetchone()[0]
    if version > len(MIGRATIONS):
        raise SmartseatError(
            f"{path}: a newer smartseat wrote this (format {version}). Upgrade to use it."
        )
    return version


def check(connection: sqlite3.Connection) -> None:
    if (verdict := connection.execute("PRAGMA quick_check(1)").fetchone()[0]) != "ok":
        raise sqlite3.DatabaseError(verdict)


def check_columns(connection: sqlite3.Connection, version: int, *tables: str) -> None:
    """A damaged schema can still be valid SQL, with a column under another name."""

    def columns(database: sqlite3.Connection, table: str) -> list[str]:
        return [row[1] for row in database.execute(f"PRAGMA table_info({table})")]

    with closing(sqlite3.connect(":memory:")) as model:
        model.executescript("".join(MIGRATIONS[:version]))
        for table in tables:
            if columns(connection, table) != columns(model, table):
                raise sqlite3.DatabaseError(f"the table {table} has the wrong columns")


def is_damage(error: Exception) -> bool:
    """Python gives corruption the bare base class, and every other failure a subclass.

    It fails to decode SQLite's message if that quotes a damaged part of the schema.
    """
    return type(error) in (sqlite3.DatabaseError, UnicodeDecodeError)
