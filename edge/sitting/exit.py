"""What the sensors saw as the seat emptied, and whether that was a rise or a fall.

Getting up takes muscle. A faint takes none, and the trunk goes much further before the seat
empties. A slide keeps the back on the backrest to the end. Most floors pass on the thud of a body.
"""

from typing import Literal, NamedTuple

import numpy as np

from edge.signals.blocks import Floats
from edge.sitting.position import Balance
from edge.sitting.trace import Trace
from edge.stage import TICKS_PER_S

Cause = Literal["forward", "sideways", "slid_out", "left_while_slumped", "chair_tipped"]

TRACE_TICKS = 30 * TICKS_PER_S
# The seat starts to unload, is half way, and is empty at these shares of the load that leaves.
STARTED, HALF_WAY, GONE = 0.85, 0.55, 0.25
# A body that drops gets half way within this long. Somebody frail who gets up takes longer.
DROP_S = 0.35
# Shifts of the centre of pressure: beyond an upright sitter's, a lean's, and any rise's.
LEAST_SHIFT, DEEP_SHIFT, FAR_SIDEWAYS_SHIFT = 0.08, 0.3, 0.6
CORNER_SHIFT = 0.8  # sideways, for a body that goes over a front corner
# A slide has been this far forward for seconds, while the backrest keeps this share of its load.
SLID_SHIFT, STILL_RECLINED, LEAST_RECLINED = 0.4, 0.6, 0.2
CREPT_SHIFT = 0.05


class Unloading(NamedTuple):
    """In sample time."""

    started_s: float
    half_way_s: float
    gone_s: float


class Exit(NamedTuple):
    """None is "cannot tell"."""

    forward: float = 0.0  # shifts of the centre of pressure from its usual place
    sideways: float = 0.0
    dropped: bool = True  # the seat unloaded as fast as a body falls
    slid: bool = False  # off the front, with the back still on the backrest
    crept: bool = False  # towards the edge, in the half minute before
    slumped: bool = False  # a warning stood, and they had not stirred since the slump began
    active: bool = False  # they were moving on purpose just before
    muscle: bool | None = None
    thud: bool | None = None


class Verdict(NamedTuple):
    cause: Cause | None  # None for a rise
    sure: bool = True


def judge(seen: Exit) -> Verdict:
    limp, shift = seen.muscle is False, max(seen.forward, seen.sideways)
    way: Cause = "sideways" if seen.sideways > max(seen.forward, LEAST_SHIFT) else "forward"
    if seen.slid:
        return Verdict("slid_out", sure=seen.crept or limp)
    if seen.slumped and (limp or (seen.muscle is None and seen.dropped)):
        return Verdict("left_while_slumped")
    if limp and (seen.thud or (shift >= DEEP_SHIFT and not seen.active)):
        return Verdict(way)
    # A faint or a lift by a carer; a rise that failed or a dropped stick; a fall over the armrest
    # or a transfer to a wheelchair.
    over_the_side = seen.sideways >= min(max(FAR_SIDEWAYS_SHIFT, 2 * seen.forward), CORNER_SHIFT)
    if (limp and shift >= LEAST_SHIFT) or seen.thud or over_the_side:
        return Verdict(way, sure=False)
    return Verdict(None)


def read_pads(trace: Trace, usual: Balance, now_s: float) -> tuple[Unloading, Exit]:
    """Call when the chair has just emptied."""
    cushion = trace.cushion(TRACE_TICKS)
    ticks = started, half_way, _ = _unloading_ticks(cushion.load)
    when = Unloading(*(now_s - (len(cushion.load) - 1 - tick) / TICKS_PER_S for tick in ticks))
    last = slice(max(half_way - 2, 0), half_way + 1)
    earlier = slice(max(started - 4 * TICKS_PER_S, 0), max(started - 2 * TICKS_PER_S, 1))
    was_forward = float(cushion.forward[earlier].mean())
    crept = was_forward - float(cushion.forward[:TICKS_PER_S].mean()) >= CREPT_SHIFT

    # What stays on the empty backrest is a dent, and was never the sitter.
    backrest = trace.rows(TRACE_TICKS).sum(axis=0)
    leant = backrest - backrest[-1]
    least = max(STILL_RECLINED * leant[earlier].mean(), LEAST_RECLINED)
    reclined = leant[started] >= least and (crept or leant[half_way] >= STILL_RECLINED * least)
    return when, Exit(
        forward=float(cushion.forward[last].max() - usual.forward),
        sideways=float(np.abs(cushion.rightward[last] - usual.rightward).mean()),
        dropped=when.half_way_s - when.started_s <= DROP_S,
        slid=bool(reclined and was_forward - usual.forward >= SLID_SHIFT),
        crept=crept,
    )


def _unloading_ticks(load: Floats) -> tuple[int, int, int]:
    """The last ticks at which the seat still held STARTED, HALF_WAY and GONE of what left it."""
    above = load - load[-1]
    loaded = int(np.flatnonzero(above >= above.max() / 3)[-1])
    # Against the load just before, as some of it may have gone to the feet or the backrest earlier.
    shares = above / max(above[max(loaded - 2 * TICKS_PER_S, 0) : loaded + 1].max(), 1e-6)
    started, half_way, gone = (
        int(np.flatnonzero(shares[: loaded + 2 * TICKS_PER_S] >= share).max(initial=0))
        for share in (STARTED, HALF_WAY, GONE)
    )
    return started, half_way, gone
