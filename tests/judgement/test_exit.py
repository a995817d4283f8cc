"""Telling a rise from a fall, from made-up evidence and from the plainest of pad loads."""

import numpy as np
import pytest

from drivers.channels import PADS
from edge.sitting.exit import Exit, Verdict, judge, read_pads
from edge.sitting.position import Balance
from edge.sitting.trace import Trace
from edge.stage import TICKS_PER_S

RISE = Verdict(None)
UNSURE = Verdict("forward", sure=False)


@pytest.mark.parametrize(
    ("seen", "verdict"),
    [
        (Exit(), RISE),
        (Exit(forward=0.5, muscle=True), RISE),
        (Exit(forward=0.5), RISE),
        (Exit(forward=0.02, muscle=False), RISE),
        (Exit(forward=0.15, muscle=False), UNSURE),
        (Exit(forward=0.5, muscle=False, active=True), UNSURE),
        (Exit(forward=0.5, muscle=False), Verdict("forward")),
        (Exit(forward=0.1, sideways=0.5, muscle=False), Verdict("sideways")),
        (Exit(forward=0.5, sideways=0.2, muscle=False), Verdict("forward")),
        (Exit(muscle=False, thud=True), Verdict("forward")),
        (Exit(muscle=True, thud=True), UNSURE),
        (Exit(sideways=0.7, muscle=True), Verdict("sideways", sure=False)),
        (Exit(sideways=0.5, muscle=True), RISE),
        (Exit(forward=0.4, sideways=0.7, muscle=True), RISE),
        (Exit(forward=0.6, sideways=0.9, muscle=True), Verdict("sideways", sure=False)),
        (Exit(slid=True), Verdict("slid_out", sure=False)),
        (Exit(slid=True, crept=True), Verdict("slid_out")),
        (Exit(slid=True, muscle=False), Verdict("slid_out")),
        (Exit(slumped=True), Verdict("left_while_slumped")),
        (Exit(slumped=True, muscle=False, dropped=False), Verdict("left_while_slumped")),
        (Exit(slumped=True, dropped=False), RISE),
        (Exit(slumped=True, muscle=True), RISE),
    ],
)
def test_the_verdict(seen, verdict):
    assert judge(seen) == verdict


def leaving(forward=0.0, rightward=0.0, moves_s=(26, 27), unloads_s=0.2, back_off_s=26, dent=0.0):
    """A shift from the usual place during `moves_s`, then an empty seat from 28 s to 30."""
    usual = Balance._make([0.1] * len(Balance._fields))
    trace = Trace(PADS)
    for t in np.arange(1, 30 * TICKS_PER_S + 1) / TICKS_PER_S:
        moved, left = np.interp(t, moves_s, (0, 1)), np.interp(t, (28 - unloads_s, 28), (1, 0))
        ahead, aside = 1.5 * (0.1 + forward * moved), 1.5 * (0.1 + rightward * moved)
        loads = [
            left
            * (1 + ahead * (("front" in pad) - ("rear" in pad)))
            * (1 + aside * (("right" in pad) - ("left" in pad)))
            if pad.startswith("seat")
            else dent + (t < back_off_s)
            for pad in PADS
        ]
        trace.append(np.array(loads))
    return read_pads(trace, usual, 30.0)


def test_the_shift_is_measured_from_the_usual_place():
    _, seen = leaving(forward=0.35, rightward=-0.5)
    assert (seen.forward, seen.sideways) == pytest.approx((0.35, 0.5), abs=0.01)


@pytest.mark.parametrize(("unloads_s", "dropped"), [(0.3, True), (1.8, False)])
def test_a_drop_is_told_from_a_slow_rise(unloads_s, dropped):
    when, seen = leaving(unloads_s=unloads_s)
    expected = [28 - unloads_s * share for share in (0.85, 0.55, 0.25)]
    assert (seen.dropped, list(when)) == (dropped, pytest.approx(expected, abs=0.11))


@pytest.mark.parametrize(
    ("how", "slid", "crept"),
    [
        ({"moves_s": (2, 20), "back_off_s": 28}, True, True),
        ({"moves_s": (2, 20), "back_off_s": 27.65}, True, True),
        ({"moves_s": (-9, -1), "back_off_s": 28}, True, False),
        ({"moves_s": (-9, -1), "back_off_s": 27.65}, False, False),
        ({"moves_s": (2, 20), "back_off_s": 26}, False, True),
        ({"moves_s": (2, 20), "back_off_s": 0, "dent": 0.5}, False, True),
        ({"moves_s": (26, 27), "back_off_s": 28}, False, False),
        ({"moves_s": (2, 20), "back_off_s": 28, "forward": 0.3}, False, True),
    ],
)
def test_a_slide_is_far_forward_with_the_back_still_on_the_backrest(how, slid, crept):
    _, seen = leaving(**{"forward": 0.5, "unloads_s": 0.5} | how)
    assert (seen.slid, seen.crept) == (slid, crept)
