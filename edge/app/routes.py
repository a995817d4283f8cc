"""The app's HTTP interface."""

import asyncio
from functools import partial
from pathlib import Path
from typing import Annotated, TypeVar

import msgspec
from aiohttp import WSCloseCode, hdrs, web
from aiohttp.typedefs import Handler

from edge.app import guards, views
from edge.app.access import Access, TooManyGuessesError, WrongPasswordError
from edge.app.guards import json_response, refusal, token_of
from edge.app.hub import Hub
from edge.app.relay import UnreachableError
from edge.app.seat import Seat
from edge.app.stream import Stream
from edge.messages import commands
from edge.settings.app import AppSettings
from smartseat import SmartseatError

STATIC = Path(__file__).parent / "static"
MAX_STREAMS = 100
MAX_WISH_BYTES = 1024
PING_S = 30.0

T = TypeVar("T")


class UnknownSeatError(SmartseatError):
    pass


class BadRequestError(SmartseatError):
    pass


STATUSES = {
    BadRequestError: 400,
    commands.BadCommandError: 400,
    WrongPasswordError: 401,
    UnknownSeatError: 404,
    TooManyGuessesError: 429,
    UnreachableError: 504,
}


class _SignIn(msgspec.Struct):
    password: str


class _Answer(msgspec.Struct, forbid_unknown_fields=True):
    alarm: commands.Text
    by: commands.Text


class _LogQuery(msgspec.Struct):
    days: Annotated[int, msgspec.Meta(ge=1, le=36_500)] = 30


def application(settings: AppSettings, hub: Hub, access: Access) -> web.Application:
    api = _Api(hub, access)
    app = web.Application(
        middlewares=[guards.guard(access, settings.names), _explain_errors],
        client_max_size=commands.MAX_COMMAND_BYTES,
    )
    app.add_routes(
        [
            web.get(guards.SESSION_PATH, api.session),
            web.post(guards.SESSION_PATH, api.sign_in),
            web.delete(guards.SESSION_PATH, api.sign_out),
            web.get("/api/live", api.live),
            web.post("/api/seats/{seat}/command", api.command),
            web.delete("/api/seats/{seat}", api.forget),
            web.get("/api/alarms", api.alarm_log),
            web.post("/api/alarms/acknowledge", api.acknowledge),
            web.get("/js/tables.js", _send_tables),
            *_file_routes(),
        ]
    )
    app.on_response_prepare.append(guards.add_headers)
    app.on_shutdown.append(api.close_streams)
    return app


class _Api:
    def __init__(self, hub: Hub, access: Access) -> None:
        self._hub = hub
        self._access = access
        self._sockets: set[web.WebSocketResponse] = set()

    async def session(self, request: web.Request) -> web.Response:
        return json_response({"signed_in": self._access.admits(token_of(request))})

    async def sign_in(self, request: web.Request) -> web.Response:
        password = (await _body(request, _SignIn)).password
        response = _done("Signed in.")
        if self._access.protected:
            response.set_cookie(
                guards.COOKIE,
                await self._access.sign_in(password, request.remote or ""),
                max_age=round(self._access.lifetime.total_seconds()),
                secure=request.secure or request.headers.get(hdrs.ORIGIN, "").startswith("https:"),
                httponly=True,
                samesite="Strict",
            )
        return response

    async def sign_out(self, request: web.Request) -> web.Response:
        await self._access.sign_out(token_of(request))
        response = _done("Signed out.")
        response.del_cookie(guards.COOKIE)
        return response

    async def live(self, request: web.Request) -> web.StreamResponse:
        if len(self._sockets) >= MAX_STREAMS:
            return refusal(503, f"The app is open in {MAX_STREAMS} places. Close one.")
        socket = web.WebSocketResponse(
            compress=False, max_msg_size=MAX_WISH_BYTES, heartbeat=PING_S, timeout=1.0
        )
        await socket.prepare(request)
        self._sockets.add(socket)
        token = token_of(request)
        try:
            await Stream(socket, self._hub.picture, lambda: self._access.admits(token)).run()
        finally:
            self._sockets.discard(socket)
        return socket

    async def command(self, request: web.Request) -> web.Response:
        seat, command = self._seat(request), commands.parse_command(await request.read())
        if not isinstance(command, commands.Acknowledge):
            return json_response(await self._hub.relay.ask(seat, command))
        reply = await self._hub.relay.acknowledge(seat, command)
        self._hub.hurry()
        return json_response(reply)

    async def forget(self, request: web.Request) -> web.Response:
        seat = self._seat(request)
        if self._hub.seats.contact(seat) == "live":
            return refusal(409, f"{seat.name} is still running. Switch it off first.")
        self._hub.watch.forget(seat)
        self._hub.hurry()
        return _done(f"{seat.name} is forgotten.")

    async def alarm_log(self, request: web.Request) -> web.Response:
        try:
            days = msgspec.convert(dict(request.query), _LogQuery, strict=False).days
        except msgspec.ValidationError as error:
            raise BadRequestError(f"Not a valid query: {error}.") from error
        return json_response({"alarms": await asyncio.to_thread(self._hub.watch.log, days)})

    async def acknowledge(self, request: web.Request) -> web.Response:
        answer = await _body(request, _Answer)
        if not self._hub.watch.acknowledge(answer.alarm, answer.by):
            return refusal(404, "That alarm has been answered already, or is over.")
        self._hub.hurry()
        return _done("Acknowledged.")

    async def close_streams(self, _: web.Application) -> None:
        leaving = (s.close(code=WSCloseCode.GOING_AWAY, drain=False) for s in list(self._sockets))
        await asyncio.gather(*leaving)

    def _seat(self, request: web.Request) -> Seat:
        if seat := self._hub.seats.get(request.match_info["seat"]):
            return seat
        raise UnknownSeatError("The app knows no such chair.")


@web.middleware
async def _explain_errors(request: web.Request, handler: Handler) -> web.StreamResponse:
    try:
        return await handler(request)
    except SmartseatError as error:
        response = refusal(STATUSES.get(type(error), 503), str(error))
        if isinstance(error, TooManyGuessesError):
            response.headers[hdrs.RETRY_AFTER] = str(error.wait_s)
        return response
    except web.HTTPRequestEntityTooLarge as error:
        return refusal(error.status, f"Send a body of at most {request.client_max_size} bytes.")


def _file_routes() -> list[web.RouteDef]:
    """A route for each file, so that no part of a request ever reaches the file system."""
    files = {f"/{p.relative_to(STATIC).as_posix()}": p for p in STATIC.rglob("*") if p.is_file()}
    files["/"] = files["/index.html"]
    return [web.get(address, partial(_send_file, path)) for address, path in files.items()]


async def _send_file(path: Path, _: web.Request) -> web.FileResponse:
    return web.FileResponse(path)


async def _send_tables(_: web.Request) -> web.Response:
    return web.Response(body=views.tables_script(), content_type="text/javascript")


async def _body(request: web.Request, kind: type[T]) -> T:
    try:
        return msgspec.json.decode(await request.read(), type=kind)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise BadRequestError(f"Not a valid request: {error}.") from error


def _done(message: str) -> web.Response:
    return json_response({"ok": True, "message": message})
