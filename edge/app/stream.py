"""The WebSocket to each browser.

A frame holds only what that browser's page needs, and only what has changed since its last one.
Nothing is queued, so a slow browser skips ahead and costs no memory.
"""

import asyncio
import time
from collections.abc import Callable
from contextlib import suppress

import msgspec
from aiohttp import WSCloseCode, WSMsgType, web

from edge.app import views
from edge.app.seats import Seats
from edge.app.views import Encoded

HEARTBEAT_S = 1.5
STUCK_S = 30.0


class Wish(msgspec.Struct, frozen=True):
    """What a browser sends whenever its page changes."""

    seat: str | None = None  # None for the overview
    readings: bool = False


class Picture:
    """The present state, as last encoded."""

    def __init__(self, seats: Seats) -> None:
        self._seats = seats
        self._shared: dict[str, Encoded] = {}
        self._summaries: dict[str, Encoded] = {}
        self.lookers: set[asyncio.Event] = set()

    def show(self, shared: dict[str, Encoded], summaries: dict[str, Encoded]) -> None:
        """Every page gets what is `shared`."""
        self._shared, self._summaries = shared, summaries
        for looker in self.lookers:
            looker.set()

    def parts(self, wish: Wish) -> dict[str, Encoded]:
        parts = dict(self._shared)
        if wish.seat and (seat := self._seats.get(wish.seat)):
            parts["detail"] = views.encode(views.detail(seat))
            if wish.readings:
                live = self._seats.contact(seat) == "live"
                parts["reading"] = views.encode(seat.reading if live else None)
        return parts

    def summaries(self, wish: Wish) -> dict[str, Encoded]:
        if wish.seat is None:
            return self._summaries
        return {key: summary for key, summary in self._summaries.items() if key == wish.seat}


class Stream:
    def __init__(
        self, socket: web.WebSocketResponse, picture: Picture, admitted: Callable[[], bool]
    ) -> None:
        self._socket = socket
        self._picture = picture
        self._admitted = admitted
        self._due = asyncio.Event()
        self._wish: Wish | None = None
        self._sent_parts: dict[str, Encoded] = {}
        self._sent_summaries: dict[str, Encoded] | None = None

    async def run(self) -> None:
        """Until the browser leaves or its session ends."""
        self._picture.lookers.add(self._due)
        tasks = [asyncio.create_task(self._listen()), asyncio.create_task(self._speak())]
        try:
            done, _ = await asyncio.wait(tasks, return_when=asyncio.FIRST_COMPLETED)
            done.pop().result()
        finally:
            self._picture.lookers.discard(self._due)
            for task in tasks:
                task.cancel()

    async def _listen(self) -> None:
        async for message in self._socket:
            if message.type is WSMsgType.TEXT:
                with suppress(msgspec.DecodeError):
                    self._wish = msgspec.json.decode(message.data, type=Wish)
                    self._sent_parts, self._sent_summaries = {}, None
                    self._due.set()

    async def _speak(self) -> None:
        spoke_s = time.monotonic()
        with suppress(ConnectionError, TimeoutError):
            while await self._due.wait() and self._admitted():
                self._due.clear()
                if (wish := self._wish) is None:
                    continue
                if (news := self._news(wish)) or time.monotonic() - spoke_s > HEARTBEAT_S:
                    spoke_s = time.monotonic()
                    frame = msgspec.json.encode({"seat": wish.seat, **news})
                    async with asyncio.timeout(STUCK_S):
                        await self._socket.send_str(frame.decode())
            await self._socket.close(code=WSCloseCode.POLICY_VIOLATION, message=b"Signed out")

    def _news(self, wish: Wish) -> dict[str, object]:
        parts, summaries = self._picture.parts(wish), self._picture.summaries(wish)
        sent = self._sent_summaries or {}
        news: dict[str, object] = {k: v for k, v in parts.items() if self._sent_parts.get(k) != v}
        if self._sent_summaries is None:
            news["whole"] = True
        if changed := [summary for key, summary in summaries.items() if sent.get(key) != summary]:
            news["seats"] = changed
        if gone := list(sent.keys() - summaries.keys()):
            news["gone"] = gone
        self._sent_parts, self._sent_summaries = parts, summaries
        return news
