"""Takes commands from MQTT, hands each to its handler, and sees that each gets one reply."""

import logging
import threading
from collections.abc import Callable
from concurrent.futures import Future
from functools import partial
from queue import Full, Queue
from typing import Any, NamedTuple, TypeVar

from edge.messages.commands import BadCommandError, Command, parse_command
from edge.messages.payloads import Reply
from edge.mqtt.link import Incoming
from smartseat import SmartseatError
from smartseat.causes import plain_cause

log = logging.getLogger(__name__)

C = TypeVar("C", bound=Command)
T = TypeVar("T")

MAX_WAITING = 500
MAX_SLOW = 12
PATIENCE_S = 120.0
BUSY = "The chair is busy with other requests. Try again in a moment."


class Done(NamedTuple):
    message: str
    result: Any = None


# A handler runs on the main thread. Whatever waits, for disk, network or sitter, it returns as a
# function, which is run on a thread of its own.
Outcome = Done | Callable[[], Done]


class CommandDispatcher:
    def __init__(self, reply: Callable[[Reply], None]) -> None:
        self._reply = reply
        self._handlers: dict[type, Callable[[Any], Outcome]] = {}
        self._inbox: Queue[Command] = Queue(MAX_WAITING)
        self._slow_places = threading.Semaphore(MAX_SLOW)

    def handle(self, kind: type[C], handler: Callable[[C], Outcome]) -> None:
        self._handlers[kind] = handler

    def receive(self, incoming: Incoming) -> None:
        """Called on the network thread."""
        if incoming.retained or not incoming.payload:
            return  # a retained command would run again at every connection
        try:
            command = parse_command(incoming.payload)
            self._inbox.put_nowait(command)
        except BadCommandError as error:
            self._reply(Reply(id=error.command_id, ok=False, message=str(error)))
        except Full:
            self._reply(Reply(id=command.id, ok=False, message=BUSY))

    def serve(self) -> None:
        """Called on the main thread."""
        for _ in range(self._inbox.qsize()):
            command = self._inbox.get()
            self._answer(command, partial(self._handlers[type(command)], command))

    def _answer(self, command: Command, work: Callable[[], Outcome]) -> None:
        try:
            outcome = work()
            if isinstance(outcome, Done):
                self._reply(
                    Reply(id=command.id, ok=True, message=outcome.message, result=outcome.result)
                )
            elif self._slow_places.acquire(blocking=False):
                threading.Thread(target=self._finish, args=(command, outcome), daemon=True).start()
            else:
                raise SmartseatError(BUSY)
        except SmartseatError as error:
            self._reply(Reply(id=command.id, ok=False, message=str(error)))
        except Exception as error:
            log.exception("A %s command failed", type(command).__name__)
            message = f"The chair could not do that: {plain_cause(error)}."
            self._reply(Reply(id=command.id, ok=False, message=message))

    def _finish(self, command: Command, work: Callable[[], Done]) -> None:
        try:
            self._answer(command, work)
        finally:
            self._slow_places.release()


def awaited(future: Future[T]) -> T:
    """The result of something that needs samples, and so never ends if they stop."""
    try:
        return future.result(PATIENCE_S)
    except TimeoutError:
        raise SmartseatError("That did not finish. Check the sensors, then try again.") from None
