"""Starts and stops the app."""

import errno
import logging
import os
import socket
import ssl
from collections.abc import Callable
from contextlib import AsyncExitStack

from aiohttp import web

from edge.app.access import Access
from edge.app.guards import is_loopback
from edge.app.hub import Hub
from edge.app.routes import application
from edge.clock import Clock
from edge.settings import Settings
from edge.settings.app import AppSettings
from smartseat import SmartseatError

log = logging.getLogger(__name__)

LOOPBACK = "127.0.0.1"
SHUTDOWN_S = 1.0


async def serve(settings: Settings, clock: Clock, ready: Callable[[str], None]) -> None:
    """Serves until it is cancelled. `ready` is given the app's address."""
    tls = _tls_context(settings.app)
    async with AsyncExitStack() as stack:
        access = Access(settings.seat.state_dir, settings.app.session_days, clock)
        stack.callback(access.close)
        hub = Hub(settings, access, clock)
        stack.callback(hub.close)
        runner = web.AppRunner(
            application(settings.app, hub, access), access_log=None, shutdown_timeout=SHUTDOWN_S
        )
        await runner.setup()
        stack.push_async_callback(runner.cleanup)
        host = listening_host(settings.app, access.protected)
        await _listen(runner, host, settings.app.port, tls)
        ready(_url(host, settings.app.port, secure=tls is not None))
        if not access.protected:
            log.info("Only this computer can open it until you run `smartseat app --set-password`.")
        await hub.run()


def listening_host(settings: AppSettings, protected: bool) -> str | None:
    """None is every address."""
    if protected or (settings.host and is_loopback(settings.host)):
        return settings.host
    if settings.host:  # the watch on the chairs matters more than a refusal to start
        log.warning("Not listening on %s, because no password is set.", settings.host)
    return LOOPBACK


async def _listen(
    runner: web.AppRunner, host: str | None, port: int, tls: ssl.SSLContext | None
) -> None:
    try:
        await web.TCPSite(runner, host, port, ssl_context=tls).start()
    except (OSError, UnicodeError) as error:
        number = getattr(error, "errno", None) or 0
        if number == errno.EADDRINUSE:
            raise SmartseatError(
                f"Port {port} is already in use. Stop what is using it, or set `port` in [app]."
            ) from error
        cause = os.strerror(number) if number > 0 else "there is no such host"
        raise SmartseatError(
            f"Cannot listen on {host or 'every address'}, port {port}: {cause}. Check `host` and"
            " `port` in [app]."
        ) from error


def _url(host: str | None, port: int, secure: bool) -> str:
    if host in (None, "0.0.0.0", "::"):
        host = f"{socket.gethostname().partition('.')[0]}.local"
    name = f"[{host}]" if ":" in str(host) else host
    return f"{'https' if secure else 'http'}://{name}:{port}/"


def _tls_context(settings: AppSettings) -> ssl.SSLContext | None:
    if settings.cert_file is None:
        return None
    context = ssl.create_default_context(ssl.Purpose.CLIENT_AUTH)
    try:
        context.load_cert_chain(settings.cert_file, settings.key_file, password=lambda: "")
    except OSError as error:
        raise SmartseatError(
            f"{settings.cert_file}: cannot use this certificate: {error.strerror}. Check that the"
            " files named in [app] are readable, in PEM form and without a passphrase."
        ) from error
    return context
