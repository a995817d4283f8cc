"""Runs the sampler as a child process, reads its reports, and restarts it if it dies or hangs."""

import os
import select
import subprocess
import sys
import time
from contextlib import suppress
from pathlib import Path

import msgspec

from edge.sampling.sampler.messages import Plan, Report, Request, Unframer, framed

START_LIMIT_S = 30.0
SILENCE_LIMIT_S = 5.0
RESTART_AFTER_S = (0.5, 1.0, 2.0, 4.0)  # by the number of starts in a row that gave nothing
_PACKAGES = Path(__file__).parents[2]
# Each of these saves memory: no pool of threads, no columns for tracebacks, freed arrays returned.
_LOW_MEMORY_ENV = {
    "OPENBLAS_NUM_THREADS": "1",
    "PYTHONNODEBUGRANGES": "1",
    "MALLOC_MMAP_THRESHOLD_": "32768",
}


class SamplerLostError(Exception):
    """The sampler has died or hung. Reading on starts another."""


class SamplerProcess:
    def __init__(self, plan: Plan) -> None:
        self._plan = plan
        self._process: subprocess.Popen[bytes] | None = None
        self._unsent: list[Request] = []
        self._deadline_s = 0.0  # for the next report, or with no process for starting one
        self._failed_starts = 0
        self.until_s = 0.0
        self.origin_s = plan.origin_s
        self._start()

    @property
    def pid(self) -> int | None:
        return self._process.pid if self._process else None

    def send(self, request: Request) -> None:
        if self._process is None or self._process.stdin is None:
            self._unsent.append(request)
            return
        with suppress(BrokenPipeError):  # the next read finds that out
            self._process.stdin.write(framed(request))

    def read(self, timeout_s: float) -> Report | None:
        give_up_s = time.monotonic() + timeout_s
        if self._process is None:
            time.sleep(max(0.0, min(self._deadline_s, give_up_s) - time.monotonic()))
            if time.monotonic() < self._deadline_s:
                return None
            self._start()
        assert self._process is not None
        assert self._process.stdout is not None
        while (report := self._reports.next()) is None:
            wait_s = max(0.0, min(give_up_s, self._deadline_s) - time.monotonic())
            if select.select([self._process.stdout], [], [], wait_s)[0]:
                if not (data := os.read(self._process.stdout.fileno(), 1 << 18)):
                    raise self._lose("stopped")
                self._reports.feed(data)
                self._deadline_s = time.monotonic() + SILENCE_LIMIT_S + 0.1 / self._plan.speed
            elif time.monotonic() >= self._deadline_s:
                raise self._lose("hung")
            else:
                return None
        self.until_s, self.origin_s, self._failed_starts = report.until_s, report.origin_s, 0
        return report

    def close(self) -> None:
        if (process := self._process) is not None:
            self._process = None
            process.kill()
            for pipe in (process.stdin, process.stdout):
                if pipe is not None:
                    pipe.close()
            with suppress(subprocess.TimeoutExpired):  # a hung bus call can outlast a kill
                process.wait(2)

    def _start(self) -> None:
        self._reports: Unframer[Report] = Unframer(msgspec.msgpack.Decoder(Report))
        # The path is spelt out so that the sampler is this very code, wherever the daemon runs.
        paths = filter(None, (str(_PACKAGES), os.environ.get("PYTHONPATH")))
        try:
            self._process = subprocess.Popen(
                [sys.executable, "-P", "-m", "edge.sampling.sampler"],
                bufsize=0,
                stdin=subprocess.PIPE,
                stdout=subprocess.PIPE,
                env=os.environ | _LOW_MEMORY_ENV | {"PYTHONPATH": os.pathsep.join(paths)},
                start_new_session=True,  # Ctrl-C is for the daemon, which then closes this
            )
        except OSError as error:
            raise self._lose(f"could not be started ({error.strerror})") from error
        self._deadline_s = time.monotonic() + START_LIMIT_S + 0.1 / self._plan.speed
        self.send(msgspec.structs.replace(self._plan, origin_s=self.origin_s, start_s=self.until_s))
        while self._unsent:
            self.send(self._unsent.pop(0))

    def _lose(self, how: str) -> SamplerLostError:
        """Schedules a restart. Sample time advances over the gap, so alarm delays keep running."""
        self.close()
        pause_s = RESTART_AFTER_S[min(self._failed_starts, len(RESTART_AFTER_S) - 1)]
        self._failed_starts += 1
        self._deadline_s = time.monotonic() + pause_s
        if self._plan.scenario is None:
            self.until_s = round(time.monotonic() - self.origin_s, 6)
        else:
            self.until_s = round(self.until_s + pause_s, 6)
        return SamplerLostError(f"{how}, and is being started again")
