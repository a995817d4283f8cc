"""Is the heart beating? This answers in seconds, where a rate takes half a minute.

Each beat is a burst in the vibration channels, with quiet between. The stage learns how strong the
bursts are on each channel that feels them (a witness). The heartbeat has stopped when they are gone
from the witnesses that the body still rests on, and no louder noise has taken their place.
"""

from collections import deque
from collections.abc import Iterable
from enum import Enum, auto

import msgspec
import numpy as np

from edge.reading import Event, Reading, Reason
from edge.signals.blocks import Flags, Floats
from edge.signals.filters import local_maxima
from edge.signals.vibration import POINTS_PER_S, Vibration
from edge.vitals.contact import BodyContact
from edge.vitals.heart.estimate import SLOWEST_BPM
from edge.vitals.heart.stage import SEAT

BAND_HZ = (4.0, 20.0)
# A frame's peak power over its floor. That of noise is about 3.5.
BEAT_CONTRAST = 7.0
# Beats this far above the floor stand clear of everything else.
WITNESS_CONTRAST = 11.0
# As shares of the learnt peak: under the first is no beat, and over the second is a movement.
WEAKEST, STRONGEST = 0.28, 8.0
# Peaks within the first factor of one another are even, and within the second unchanged.
EVEN, UNCHANGED = 5.0, 2.0
# Where a tremor hides the beats, its own power is learnt instead, divided by this. So it must fall
# much further, and leave no beats behind, to prove as much.
HIDDEN_DISCOUNT = 4.0
# In frames, which come once a second: beats in a row that are a heartbeat, and silences among the
# latest that are none.
BEATING_FRAMES = 8
SILENT_FRAMES, LATEST_FRAMES = 6, 12
LEARNT_FRAMES = 60
RINGING_S = 3  # for which a movement stays in the frame
# Footsteps beside a bag are bursts too, so it takes this much breathing, or far more beats, to
# believe that there is a heart to stop.
CONFIRMING_S, UNCONFIRMED_S = 3, 60
# Nobody breathes for this long without a heartbeat: it is the signal that has been lost.
LONGEST_BREATHING_S = 40
SLOW_BEATS_POINTS = 15 * POINTS_PER_S


class Frame(Enum):
    BEAT = auto()
    SILENT = auto()
    UNCLEAR = auto()


class HeartbeatMemory(msgspec.Struct, frozen=True):
    peaks: list[float]  # by channel; 0 for one that does not feel the heart
    contact: list[float]


class Heartbeat:
    """Sets `heartbeat`."""

    period_s = 1.0

    def __init__(self, vibration: Vibration, contact: BodyContact) -> None:
        self._vibration = vibration
        self._contact = contact
        self.has_input = bool(vibration.channels) or contact.knows_presence
        self._start_sitting()

    def step(self, reading: Reading) -> Iterable[Event]:
        if reading.occupied is False:
            self._start_sitting()
        if not reading.occupied:
            reading.heartbeat = None
            return ()
        if self._vibration.channels:
            self._follow(self._vibration.power(BAND_HZ), reading)
        felt_elsewhere = reading.heart_bpm is not None and reading.heart_source != SEAT
        beating = self._beating
        reading.heartbeat = (
            True if felt_elsewhere or (beating is None and reading.heart_bpm) else beating
        )
        if not felt_elsewhere and beating is False:
            _withhold_rate(reading, Reason.POOR_SIGNAL)
        elif not felt_elsewhere and beating and self._is_too_slow(reading.respiration_bpm):
            _withhold_rate(reading, Reason.TOO_SLOW)
        return ()

    def remember(self) -> HeartbeatMemory | None:
        if not self.has_baseline:
            return None
        return HeartbeatMemory(self._peaks.tolist(), self._learnt_contact.tolist())

    def restore(self, memory: HeartbeatMemory) -> None:
        self._peaks, self._learnt_contact = np.array(memory.peaks), np.array(memory.contact)
        self._breathed_s = CONFIRMING_S

    def _start_sitting(self) -> None:
        self._breathed_s = self._beat_s = self._still_s = 0
        self._forget()

    def _forget(self) -> None:
        count = len(self._vibration.channels)
        self._beating: bool | None = None
        self._peaks, self._learnt_contact = np.zeros((2, count))
        self._recent: deque[tuple[Floats, Floats]] = deque(maxlen=BEATING_FRAMES)
        self._learnt: deque[Floats] = deque(maxlen=LEARNT_FRAMES)
        self._frames: deque[Frame] = deque(maxlen=LATEST_FRAMES)
        self._envelope: deque[float] = deque(maxlen=SLOW_BEATS_POINTS)
        self._breathing_s = 0

    @property
    def has_baseline(self) -> bool:
        believed = self._breathed_s >= CONFIRMING_S or self._beat_s >= UNCONFIRMED_S
        return believed and bool(self._peaks.any())

    def _follow(self, power: Floats, reading: Reading) -> None:
        smooth = np.sort(power[:, 1:] + power[:, :-1]) / 2
        peaks, floors = smooth[:, -1], smooth[:, smooth.shape[1] // 4]
        self._breathed_s += bool(reading.breathing)
        self._still_s = 0 if reading.voluntary_movement else self._still_s + 1
        # A movement that was learnt would make the stillness after it look like a heart stopping.
        if is_still := self._still_s > RINGING_S:
            self._recent.append((peaks, floors))
        kept = self._contact.kept(self._vibration.channels, self._learnt_contact)
        self._frames.append(frame := self._classify(peaks, floors, kept))
        if is_still and frame is not Frame.SILENT and self._beating is not False:
            self._learn(bool(reading.breathing), reseated=not kept.all())
        best = int((self._peaks / np.fmax(floors, 1e-30)).argmax())
        self._envelope.extend((power[best, -POINTS_PER_S:] / (self._peaks[best] or 1)).tolist())

        latest = list(self._frames)[-BEATING_FRAMES:]
        if latest.count(Frame.BEAT) == BEATING_FRAMES:
            self._beating = True
            self._beat_s += 1
        elif self._frames.count(Frame.SILENT) >= SILENT_FRAMES and self.has_baseline:
            self._beating = False
        elif self._beating and Frame.BEAT not in latest:
            self._beating = None
        self._doubt_silence(reading)

    def _classify(self, peaks: Floats, floors: Floats, kept: Flags) -> Frame:
        witnesses: Flags = (self._peaks > 0) & kept & np.isfinite(peaks)
        if not witnesses.any():
            return Frame.UNCLEAR
        shares = peaks[witnesses] / self._peaks[witnesses]
        bursts = peaks[witnesses] > BEAT_CONTRAST * floors[witnesses]
        # The clearest witness decides, unless another goes on just as it did.
        clearest = int((self._peaks / floors)[witnesses].argmax())
        if shares[clearest] < WEAKEST and not bursts[clearest]:
            rivals = bursts & (shares > 1 / UNCHANGED) & (shares < UNCHANGED)
            return Frame.UNCLEAR if rivals.any() else Frame.SILENT
        beats = bursts & (shares > WEAKEST) & (shares < STRONGEST)
        return Frame.BEAT if beats.any() else Frame.UNCLEAR

    def _learn(self, breathing: bool, reseated: bool) -> None:
        """From channels whose last frames all had peaks of about one size."""
        if len(self._recent) < BEATING_FRAMES:
            return
        peaks, floors = np.sort(np.array(self._recent), axis=0).transpose(1, 0, 2)
        usual = peaks[BEATING_FRAMES // 2]
        clear = usual > WITNESS_CONTRAST * floors[BEATING_FRAMES // 2]
        even = np.where(clear, peaks[-1] < EVEN * peaks[0], breathing & np.isfinite(usual))
        usual = np.where(clear, usual, peaks[1] / HIDDEN_DISCOUNT)
        if even.any():
            contact = self._contact.loads(self._vibration.channels)
            if reseated:
                self._learnt.clear()
            self._learnt.append(np.array([np.where(even, usual, 0.0), contact]))
            medians = np.sort(np.array(self._learnt), axis=0)[len(self._learnt) // 2]
            self._peaks, self._learnt_contact = medians

    def _doubt_silence(self, reading: Reading) -> None:
        stopped = self._beating is False
        self._breathing_s = self._breathing_s + 1 if stopped and reading.breathing else 0
        # With nothing to say that somebody is there, they may have moved off the sensor.
        moved_off = reading.moving and not self._contact.knows_presence
        if moved_off or self._breathing_s >= LONGEST_BREATHING_S:
            self._forget()

    def _is_too_slow(self, respiration_bpm: float | None) -> bool:
        """Whether the beats come further apart than any rate that the seat gives."""
        envelope = np.array(self._envelope)
        beats = local_maxima(envelope)
        gaps_s = np.diff(beats[envelope[beats] > 0.4]) / POINTS_PER_S
        gaps_s = gaps_s[gaps_s > 0.5]  # nearer peaks are parts of one beat
        if len(gaps_s) < 4 or 60 / gaps_s.min() > SLOWEST_BPM + 4:
            return False
        bpm = 60 / gaps_s.mean()
        # A snore is a burst too.
        return bool(bpm < SLOWEST_BPM + 2 and abs(bpm - (respiration_bpm or 0)) > 3)


def _withhold_rate(reading: Reading, reason: Reason) -> None:
    reading.withhold(reason, "heart_bpm")
    reading.heart_source = reading.heart_quality = None
