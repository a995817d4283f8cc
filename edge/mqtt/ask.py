"""Sends one command to the running daemon, for those that only it can carry out."""

import uuid
from contextlib import closing, suppress
from queue import Empty, SimpleQueue

import msgspec

from edge.messages.commands import Command
from edge.messages.payloads import Reply
from edge.mqtt.link import Incoming, Link
from edge.mqtt.topics import ONLINE, Topic
from edge.settings import Settings
from smartseat import SmartseatError

CONNECT_S = 60.0
STATUS_S = 5.0
REPLY_S = 150.0


def ask_seat(settings: Settings, command: Command) -> str:
    """The reply's message. A refusal is raised."""
    seat_id, command_id = settings.seat.id, uuid.uuid4().hex
    statuses: SimpleQueue[bytes] = SimpleQueue()
    replies: SimpleQueue[Reply] = SimpleQueue()

    def take_reply(incoming: Incoming) -> None:
        with suppress(ValueError):
            if (reply := msgspec.json.decode(incoming.payload, type=Reply)).id == command_id:
                replies.put(reply)

    with closing(Link(settings.mqtt, f"smartseat-{command_id}", quiet=True)) as link:
        link.subscribe(Topic.REPLY.of(seat_id), take_reply)
        link.subscribe(Topic.STATUS.of(seat_id), lambda incoming: statuses.put(incoming.payload))
        link.start()
        link.tried.wait(CONNECT_S)
        if link.fault:
            raise SmartseatError(link.fault)
        with suppress(Empty):
            if statuses.get(timeout=STATUS_S) == ONLINE.encode():
                payload = msgspec.json.encode(msgspec.structs.replace(command, id=command_id))
                link.publish(Topic.COMMAND.of(seat_id), payload, qos=1)
                if not (reply := replies.get(timeout=REPLY_S)).ok:
                    raise SmartseatError(reply.message)
                return reply.message
    raise SmartseatError(f"The seat {seat_id} is not answering. Start it with `smartseat run`.")
