"""A private Mosquitto on a loopback port, for the demo, the tests and the benchmarks."""

import os
import shutil
import socket
import subprocess
import time
from pathlib import Path
from typing import Self

from smartseat import SmartseatError

LOOPBACK = "127.0.0.1"
STARTUP_S = 60.0
# Packages install it where an ordinary user's PATH does not look.
_SYSTEM_FOLDERS = ("/usr/sbin", "/usr/local/sbin", "/opt/homebrew/sbin")


def free_port() -> int:
    with socket.create_server((LOOPBACK, 0)) as server:
        return int(server.getsockname()[1])


def wait_for_port(port: int, server: subprocess.Popen[bytes]) -> bool:
    """False if the server exits, or takes too long to listen."""
    deadline_s = time.monotonic() + STARTUP_S
    while server.poll() is None and time.monotonic() < deadline_s:
        with socket.socket() as probe:
            if probe.connect_ex((LOOPBACK, port)) == 0:
                return True
        time.sleep(0.02)
    return False


class PrivateBroker:
    """Can be stopped and started again on the same port."""

    def __init__(self, folder: Path, options: str = "allow_anonymous true") -> None:
        self.port = free_port()
        self._config = folder / f"mosquitto-{self.port}.conf"
        # Under root it would switch to a user who cannot read `folder`; others ignore `user`.
        self._config.write_text(
            f"user root\nset_tcp_nodelay true\nlistener {self.port} {LOOPBACK}\n{options}\n"
        )
        self._process: subprocess.Popen[bytes] | None = None

    def start(self) -> None:
        search = os.pathsep.join((os.environ.get("PATH", ""), *_SYSTEM_FOLDERS))
        if not (program := shutil.which("mosquitto", path=search)):
            raise SmartseatError(
                "Mosquitto is not installed. Use `sudo apt install mosquitto` or"
                " `brew install mosquitto`."
            )
        log_path = self._config.with_suffix(".log")
        with log_path.open("wb") as log:
            self._process = subprocess.Popen([program, "-c", self._config], stdout=log, stderr=log)
        if not wait_for_port(self.port, self._process):
            self.stop()
            last_words = log_path.read_text().strip().rpartition("\n")[2]
            raise SmartseatError(f"Mosquitto did not start: {last_words}")

    def stop(self) -> None:
        if self._process:
            self._process.terminate()
            self._process.wait()
            self._process = None

    def __enter__(self) -> Self:
        self.start()
        return self

    def __exit__(self, *_: object) -> None:
        self.stop()
