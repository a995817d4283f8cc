"""Turns loads seen in a known posture into examples, and refuses those that would mislead."""

from collections.abc import Mapping, Sequence
from concurrent.futures import Future, InvalidStateError
from contextlib import suppress

import numpy as np

from edge.learnt.postures import Example, TaughtPostures
from edge.reading import POSTURES, Posture, Reading
from edge.sitting.pads import PadLoads
from edge.sitting.posture.zones import has_both_sides
from smartseat import SmartseatError

EXAMPLE_EVERY_S = 0.5
FEWEST_EXAMPLES = 6
MOST_EXAMPLES = 60
# For the sitter to take up a posture once asked.
GET_READY_S = 3.0
# Two postures whose mean loads are this close on every pad are the same.
_SAME_LOAD = 0.05


def teach_all(pads: Sequence[str], examples: Mapping[Posture, Sequence[Example]]) -> TaughtPostures:
    """All five postures at once, from examples EXAMPLE_EVERY_S apart."""
    if short := [p for p in POSTURES if len(examples.get(p, ())) < FEWEST_EXAMPLES]:
        raise SmartseatError(
            f"Too little to learn from for: {', '.join(short)}. Each of the five postures must be"
            f" held for {GET_READY_S + FEWEST_EXAMPLES * EXAMPLE_EVERY_S:g} s or more."
        )
    taught = TaughtPostures()
    for posture in POSTURES:
        taught = teach_one(taught, posture, pads, examples[posture])
    return taught


def teach_one(
    taught: TaughtPostures, posture: Posture, pads: Sequence[str], examples: Sequence[Example]
) -> TaughtPostures:
    chosen = np.linspace(0, len(examples) - 1, min(len(examples), MOST_EXAMPLES)).round()
    taught = taught.with_posture(posture, pads, [examples[int(index)] for index in chosen])
    means = {
        name: np.array(rows, dtype=float).mean(axis=0) for name, rows in taught.examples.items()
    }
    mean = means.pop(posture)
    if not has_both_sides(pad for pad, load in zip(pads, mean, strict=True) if np.isfinite(load)):
        raise SmartseatError(
            f"Too few pads were working to learn `{posture}`: it takes a left and a right one in"
            " the same row. Run `smartseat check`."
        )
    for other, other_mean in means.items():
        if not (np.abs(mean - other_mean) > _SAME_LOAD).any():
            raise SmartseatError(
                f"`{posture}` loads the pads just as `{other}` does. Teach them again, and make"
                " the difference clear."
            )
    return taught


class PostureCapture:
    """One posture being taught live. The caller may cancel `outcome`."""

    def __init__(self, posture: Posture, pads: PadLoads, length_s: float) -> None:
        self.outcome: Future[TaughtPostures] = Future()
        self._posture = posture
        self._pads = pads
        self._length_s = length_s
        self._asked_s: float | None = None
        self._examples: list[Example] = []

    def step(self, reading: Reading, taught: TaughtPostures) -> None:
        if self._asked_s is None:
            self._asked_s = reading.t
        held_s = reading.t - self._asked_s - GET_READY_S
        if held_s < len(self._examples) * EXAMPLE_EVERY_S:
            return
        if reading.occupied is None:
            self.fail("The pads give no loads. Run `smartseat check`, then teach it again.")
        elif not reading.occupied:
            self.fail(f"Nobody is in the chair. Sit down, then teach `{self._posture}` again.")
        elif held_s < self._length_s:
            self._examples.append(tuple(self._pads.by_name().values()))
        else:
            self._finish(taught)

    def fail(self, message: str) -> None:
        with suppress(InvalidStateError):
            self.outcome.set_exception(SmartseatError(message))

    def _finish(self, taught: TaughtPostures) -> None:
        try:
            taught = teach_one(taught, self._posture, self._pads.fitted, self._examples)
        except SmartseatError as error:
            self.fail(str(error))
        else:
            with suppress(InvalidStateError):
                self.outcome.set_result(taught)
