from contextlib import ExitStack

import pytest

from tests.support.incidents import Chair
from tests.support.push_servers import NTFY, NtfyServer, PushoverServer, RealNtfy, WebhookServer


@pytest.fixture
def ntfy(clock):
    with NtfyServer(now_s=clock.monotonic_s) as server:
        yield server


@pytest.fixture
def chair(ntfy, tmp_path, clock):
    with ExitStack() as stack:
        yield Chair(ntfy, tmp_path / "state", clock, stack)


@pytest.fixture
def pushover(clock):
    with PushoverServer(now_s=clock.monotonic_s) as server:
        yield server


@pytest.fixture
def webhook():
    with WebhookServer() as server:
        yield server


@pytest.fixture
def start_real_ntfy(tmp_path):
    if not NTFY:
        pytest.skip(
            "needs the ntfy server: `make test` fetches it on Debian, or put it on the PATH"
        )
    with ExitStack() as stack:
        yield lambda **settings: stack.enter_context(RealNtfy(tmp_path, **settings))


@pytest.fixture
def private_ntfy(start_real_ntfy, tmp_path):
    access = {"auth-file": str(tmp_path / "users.db"), "auth-default-access": "deny-all"}
    return start_real_ntfy(**access)
