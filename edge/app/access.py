"""Who may use the app: signing in, sessions, and the limit on guesses."""

import asyncio
import hmac
import logging
import math
import secrets
from concurrent.futures import ThreadPoolExecutor
from contextlib import suppress
from datetime import timedelta
from pathlib import Path
from typing import NamedTuple

from msgspec import field

from edge.app.password import Password
from edge.clock import Clock
from edge.documents import Document
from edge.messages.alarm import Moment
from smartseat import SmartseatError

log = logging.getLogger(__name__)

GUESS_WINDOW_S = 300.0
GUESSES_PER_ADDRESS = 5
GUESSES_IN_ALL = 50
MAX_SESSIONS = 500
UNREADABLE = "The app's password cannot be read. Set it again with `smartseat app --set-password`."


class WrongPasswordError(SmartseatError):
    pass


class TooManyGuessesError(SmartseatError):
    def __init__(self, wait_s: float) -> None:
        self.wait_s = math.ceil(wait_s)
        super().__init__(f"Too many wrong passwords. Try again in {math.ceil(wait_s / 60)} min.")


class _Sessions(Document, frozen=True):
    """Saved, so that a power cut does not sign out the phone on the night table."""

    FILE_NAME = "app-sessions.json"

    expiries: dict[str, Moment] = field(default_factory=dict)  # by the token's hash


class _Guess(NamedTuple):
    address: str
    at_s: float


class Access:
    def __init__(self, state_dir: Path, session_days: float, clock: Clock) -> None:
        self.lifetime = timedelta(days=session_days)
        self._state_dir = state_dir
        self._clock = clock
        self._password = Password()
        self.fault: str | None = None  # the password cannot be read
        self.reload_password()
        self._expiries: dict[str, Moment] = {}
        with suppress(SmartseatError):  # everybody signs in again
            self._expiries = dict(_Sessions.load(state_dir).expiries)
        self._guesses: list[_Guess] = []
        self._worker = ThreadPoolExecutor(1, "access")  # one hash's memory at a time

    @property
    def protected(self) -> bool:
        return self._password.is_set or self.fault is not None

    def reload_password(self) -> None:
        """A new password ends every session. Losing the file never opens a running app.

        One that is damaged at the start keeps everybody out, while the chairs are still watched.
        """
        try:
            if (password := Password.load(self._state_dir)).is_set:
                self._password, self.fault = password, None
        except SmartseatError as error:
            if self.fault is None:
                log.error("%s", error)
            self.fault = UNREADABLE

    def admits(self, token: str) -> bool:
        if not self.protected:
            return True
        expiry = self._expiries.get(self._key(token))
        return expiry is not None and self._clock.now() < expiry

    async def sign_in(self, password: str, address: str) -> str:
        """Returns the new session's token."""
        if self.fault and not self._password.is_set:
            raise SmartseatError(self.fault)
        guess = self._count_guess(address)  # before the wait, or parallel guesses would be free
        loop = asyncio.get_running_loop()
        if not await loop.run_in_executor(self._worker, self._password.matches, password):
            raise WrongPasswordError("That is not the password.")
        self._guesses = [other for other in self._guesses if other is not guess]
        token, now = secrets.token_urlsafe(32), self._clock.now()
        current = [(key, expiry) for key, expiry in self._expiries.items() if now < expiry]
        self._expiries = dict(current[1 - MAX_SESSIONS :]) | {self._key(token): now + self.lifetime}
        await self._save()
        return token

    async def sign_out(self, token: str) -> None:
        if self._expiries.pop(self._key(token), None):
            await self._save()

    def close(self) -> None:
        self._worker.shutdown(cancel_futures=True)

    def _key(self, token: str) -> str:
        return hmac.new(self._password.salt, token.encode(errors="replace"), "sha256").hexdigest()

    def _count_guess(self, address: str) -> _Guess:
        now_s = self._clock.monotonic_s()
        self._guesses = [guess for guess in self._guesses if now_s - guess.at_s < GUESS_WINDOW_S]
        own = [guess for guess in self._guesses if guess.address == address]
        for guesses, limit in ((own, GUESSES_PER_ADDRESS), (self._guesses, GUESSES_IN_ALL)):
            if len(guesses) >= limit:
                raise TooManyGuessesError(guesses[0].at_s + GUESS_WINDOW_S - now_s)
        self._guesses.append(_Guess(address, now_s))
        return self._guesses[-1]

    async def _save(self) -> None:
        sessions = _Sessions(expiries=dict(self._expiries))
        loop = asyncio.get_running_loop()
        try:
            await loop.run_in_executor(self._worker, sessions.save, self._state_dir)
        except SmartseatError as error:
            log.warning("%s Until then, changes to sessions last only while the app runs.", error)
