"""How far has the body gone from where this sitter usually sits?

Speed does not tell a faint from a lean, but depth does: the trunk of somebody who faints goes about
twice as far. The measure is the cushion's centre of pressure, from -1 to 1 between the outer pads.
"""

import math
from collections import deque
from collections.abc import Iterable
from typing import NamedTuple

import msgspec
import numpy as np

from edge.reading import Event, Position, Reading
from edge.settings.fall import FallSettings
from edge.sitting.activity import Activity
from edge.sitting.pads import PadLoads
from edge.sitting.trace import Trace, wavering
from edge.stage import TICKS_PER_S

# The usual position is taken over this long, leaving out the time spent down.
USUAL_S = 300
FEWEST_USUAL_S = 10
# Slouching and leaning both move the load forward, so the usual place is towards the rear.
UPRIGHT_QUANTILE = 0.3
# The back has left the backrest once it holds under this share of its usual load.
OFF_BACKREST_SHARE = 0.35
# Shifts that make a limp body `collapsed`, and any other `bent`.
LIMP_FORWARD, DEEP_FORWARD = 0.12, 0.35
LIMP_SIDEWAYS = 0.45
# This much muscle in the last seconds of a movement made it a deliberate one.
DELIBERATE_S = 0.3
ARRIVAL_S = 5.0
# A slide has brought the load this far forward, and this far from its usual place. The lesser pair
# is enough once the shoulders have come down the backrest, to this share of their load.
SLID, SLID_WITH_SHOULDERS_DOWN, SHOULDERS_DOWN_SHARE = (0.4, 0.5), (0.25, 0.35), 0.7
# It creeps, or sticks and slips. Either way it has gained this much lately, and twice that before.
SLIDE_STEP, LATELY_S, SLIDE_S = 0.035, 10, 45
MOST_SLIDING_MUSCLE_S = 1.0
MOST_WAVERING, RESTLESS_S = 0.04, 20


class Balance(NamedTuple):
    forward: float
    rightward: float
    backrest: float  # the sum of its rows' mean loads


class PositionMemory(msgspec.Struct, frozen=True):
    usual: Balance
    position: Position


class BodyPosition:
    """Sets `position`, and keeps the trace of the pads that other stages read."""

    period_s = 1 / TICKS_PER_S

    def __init__(
        self, pads: PadLoads, trace: Trace, activity: Activity, settings: FallSettings
    ) -> None:
        self._pads = pads
        self.trace = trace
        self._activity = activity
        self._settings = settings
        self.has_input = bool(pads.fitted)
        self._seconds: deque[Balance] = deque(maxlen=USUAL_S)
        self._position: Position = "supported"
        self._arrived_limp: bool | None = None  # None until the body has gone far enough to ask
        self._seated = False
        self.usual: Balance | None = None

    def step(self, reading: Reading) -> Iterable[Event]:
        if reading.occupied and not self._seated:
            self._seconds.clear()
            self.trace.ticks, self._position, self._arrived_limp = 0, "supported", None
            self.usual = None
        if reading.occupied is not None:
            self._seated = reading.occupied
        self.trace.append(self._pads.loads)
        if not reading.occupied or not self.trace.sees_cushion:
            reading.position = None
        elif reading.t % 1 == 0:
            now = self.balance(TICKS_PER_S)
            if self.usual:
                reading.position = self._position = self._judge(now, self.usual, reading.t)
            if self._position == "supported" or (self._position == "leaning" and self._is_perched):
                self._learn(now)
        return ()

    def balance(self, ticks: int) -> Balance:
        cushion = self.trace.cushion(ticks)
        backrest = self.trace.rows(ticks).sum() / len(cushion.load)
        return Balance(*map(float, (cushion.forward.mean(), cushion.rightward.mean(), backrest)))

    def remember(self) -> PositionMemory | None:
        return self.usual and PositionMemory(self.usual, self._position)

    def restore(self, memory: PositionMemory) -> None:
        self._seconds.extend([memory.usual] * (USUAL_S // 5))
        self.usual, self._position = memory.usual, memory.position
        if memory.position != "supported":
            self._arrived_limp = memory.position == "collapsed"

    @property
    def _is_perched(self) -> bool:
        """Off the backrest, but with the load where it usually is."""
        return self._arrived_limp is None

    def _learn(self, now: Balance) -> None:
        self._seconds.append(now)
        count = len(self._seconds)
        if count >= FEWEST_USUAL_S:
            forward, rightward, backrest = np.sort(np.array(self._seconds), axis=0).T.tolist()
            self.usual = Balance(
                forward[int(count * UPRIGHT_QUANTILE)], rightward[count // 2], backrest[count // 2]
            )

    def _judge(self, now: Balance, usual: Balance, now_s: float) -> Position:
        touching = max(OFF_BACKREST_SHARE * usual.backrest, self._settings.contact_load)
        supported = now.backrest >= touching
        forward = 0.0 if supported else now.forward - usual.forward
        sideways = abs(now.rightward - usual.rightward)
        if forward < LIMP_FORWARD and sideways < LIMP_SIDEWAYS:
            self._arrived_limp = None
            if supported:
                return "sliding" if self._is_sliding(now, usual, now_s) else "supported"
            return "leaning"
        if self._arrived_limp is None:
            muscle_s = self._activity.muscle_s(now_s - ARRIVAL_S, math.inf)
            self._arrived_limp = self._activity.feels_muscle and muscle_s < DELIBERATE_S
        if self._arrived_limp:
            return "collapsed"
        return "bent" if forward >= DEEP_FORWARD else "leaning"

    def _is_sliding(self, now: Balance, usual: Balance, now_s: float) -> bool:
        """A slouch comes to rest. A slide has gone further, and keeps going."""
        if not _has_passed(SLID_WITH_SHOULDERS_DOWN, now, usual):
            return False
        ticks = min(self.trace.ticks // TICKS_PER_S, SLIDE_S) * TICKS_PER_S
        if ticks <= (LATELY_S + 1) * TICKS_PER_S:
            return self._position == "sliding"
        forward = self.trace.cushion(ticks).forward.reshape(-1, TICKS_PER_S).mean(axis=1)
        goes_on = bool(forward[-1] - forward[-1 - LATELY_S] >= SLIDE_STEP)
        if self._position == "sliding" or not goes_on:
            return goes_on
        # Foam goes on settling after a quick slouch, but has all but stopped within seconds.
        fresh = forward[-1] - forward[-1 - LATELY_S // 2] >= SLIDE_STEP / 2
        began_earlier = forward[-1 - LATELY_S] - forward.min() >= 2 * SLIDE_STEP
        limp = self._activity.muscle_s(now_s - LATELY_S, now_s) < MOST_SLIDING_MUSCLE_S
        far = _has_passed(SLID, now, usual) or self._has_shoulders_down(now, usual)
        return bool(fresh and began_earlier and limp and far and not self._is_restless())

    def _is_restless(self) -> bool:
        """Somebody who slouches on purpose shifts to and fro as they settle."""
        load, forward, rightward = self.trace.cushion(RESTLESS_S * TICKS_PER_S)
        return max(map(wavering, (forward, rightward, load / load.max()))) > MOST_WAVERING

    def _has_shoulders_down(self, now: Balance, usual: Balance) -> bool:
        """With the rest of the back still on the backrest, unlike in a slump."""
        shoulders = self.trace.rows(SLIDE_S * TICKS_PER_S)[0]
        peak = shoulders.max()
        down = shoulders[-TICKS_PER_S:].mean() < SHOULDERS_DOWN_SHARE * peak
        reclined = now.backrest > SHOULDERS_DOWN_SHARE * usual.backrest
        return bool(down and reclined and peak > 2 * self._settings.contact_load)


def _has_passed(limits: tuple[float, float], now: Balance, usual: Balance) -> bool:
    return now.forward >= limits[0] and now.forward - usual.forward >= limits[1]
