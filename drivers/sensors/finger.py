"""The fingerprint reader: one sample for each touch, and enrolment in between."""

from collections import deque
from collections.abc import Callable
from contextlib import closing
from typing import NamedTuple

from drivers.channels import FINGERPRINT, NO_MATCH
from drivers.clock import Steps
from drivers.r503 import BLUE, R503, RED, RefusedError
from drivers.sensors.base import Context, Sensor
from drivers.wiring.chips import R503Wiring

# Asking for an image needs no touch wire, and shows that the reader is still there.
POLL_S = 0.25
TOUCH_LIMIT_S = 30.0


class FingerTask(NamedTuple):
    slot: int
    enrol: bool  # or else delete
    report: Callable[[bool, str], None]  # whether it worked, and a sentence for the user


class FingerSensor(Sensor[R503Wiring]):
    def __init__(self, wiring: R503Wiring, context: Context) -> None:
        super().__init__(wiring, context)
        self.tasks: deque[FingerTask] = deque()

    def _run(self) -> Steps[None]:
        with closing(self._context.buses.serial(self.wiring.port, self.wiring.baud)) as port:
            reader = R503(port)
            yield from reader.start()
            yield from self._count(reader)
            touching = False
            while True:
                if self.tasks:
                    yield from self._perform(reader, self.tasks[0])
                    self.tasks.popleft()
                    touching = True
                elif not (yield from reader.capture()):
                    if touching:
                        yield from reader.light(None)
                    touching = False
                elif not touching:
                    touching = yield from self._identify(reader)
                self._note_new_data(self._now())
                yield POLL_S

    def _failed(self, failure: str) -> None:
        super()._failed(failure)
        while self.tasks:
            self.tasks.popleft().report(
                False, f"The fingerprint reader {failure}. Run `smartseat check`."
            )

    def _identify(self, reader: R503) -> Steps[bool]:
        if not (yield from reader.extract(1)):
            return False
        slot = yield from reader.search()
        self._context.deliver(FINGERPRINT, (self._now(),), (NO_MATCH if slot is None else slot,))
        yield from reader.light(RED if slot is None else BLUE)
        return True

    def _perform(self, reader: R503, task: FingerTask) -> Steps[None]:
        try:
            if not 0 <= task.slot < reader.capacity:
                raise RefusedError(f"The fingerprint reader has slots 0 to {reader.capacity - 1}.")
            if task.enrol:
                for buffer in (1, 2):
                    yield from self._take_touch(reader, buffer)
                yield from reader.store(task.slot)
            else:
                yield from reader.delete(task.slot)
        except RefusedError as refusal:
            task.report(False, str(refusal))
        else:
            yield from self._count(reader)
            task.report(True, f"The fingerprint is {'stored' if task.enrol else 'erased'}.")

    def _take_touch(self, reader: R503, buffer: int) -> Steps[None]:
        """The ring is lit while the reader wants a finger."""
        deadline_s = self._now() + TOUCH_LIMIT_S
        while buffer > 1 and (yield from reader.capture()):
            yield from self._wait(deadline_s, "The finger was not lifted between the two touches.")
        yield from reader.light(BLUE)
        while not ((yield from reader.capture()) and (yield from reader.extract(buffer))):
            yield from self._wait(deadline_s, "No finger was read.")
        yield from reader.light(None)

    def _wait(self, deadline_s: float, complaint: str) -> Steps[None]:
        if self._now() > deadline_s:
            raise RefusedError(f"{complaint} Try again: touch the reader each time it lights up.")
        yield POLL_S

    def _count(self, reader: R503) -> Steps[None]:
        used = yield from reader.count()
        self._identity = f"R503, {used} of {reader.capacity} slots used"
