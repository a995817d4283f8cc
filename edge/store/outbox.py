"""The `outbox` table: messages that their destination has not yet taken."""

from sqlite3 import Connection
from typing import NamedTuple

import msgspec

from edge.store.rows import readable


class OutboxMessage(NamedTuple):
    destination: str
    key: str  # a newer message with the same key takes the place of one that is still waiting
    id: str
    posted_unix: float
    rank: int  # the lowest goes first
    person_id: str | None
    body: str


def add_message(message: OutboxMessage, connection: Connection) -> None:
    connection.execute("INSERT OR REPLACE INTO outbox VALUES (?, ?, ?, ?, ?, ?, ?)", message)


def remove_message(message: OutboxMessage, connection: Connection) -> None:
    connection.execute(
        "DELETE FROM outbox WHERE destination = ? AND key = ? AND id = ?",
        (message.destination, message.key, message.id),
    )


def waiting_messages(destination: str, connection: Connection) -> list[OutboxMessage]:
    rows = connection.execute(
        "SELECT * FROM outbox WHERE destination = ? ORDER BY rowid", (destination,)
    )
    return readable(
        connection, "message", rows, lambda row: msgspec.convert(tuple(row), OutboxMessage)
    )
