"""When each sample in a FIFO was taken.

A chip's own clock is a percent or two off, and would put every heart rate off by as much. So a
line is fitted, by recursive least squares, to the count of samples against the host's clock.
"""

MEMORY_S = 60.0
RATE_TOLERANCE = 0.03
LOST_STEP_S = 0.15


class SampleTimes:
    def __init__(self, nominal_hz: float) -> None:
        self._period_s = 1 / nominal_hz
        # On average the newest sample was taken half a period before the FIFO was looked at.
        self._scatter = self._period_s**2 / 12
        self._period_variance = (RATE_TOLERANCE * self._period_s) ** 2
        self.restart(0.0)

    @property
    def rate_hz(self) -> float:
        return 1 / self._period_s

    def restart(self, now_s: float) -> None:
        """The FIFO has just been emptied. What was learnt of the rate is kept."""
        self._stamped_s = now_s
        self._newest_s = now_s - self._period_s / 2
        self._variance, self._covariance = self._period_s**2, 0.0

    def stamp(self, count: int, now_s: float) -> list[float]:
        """Rising times, none after `now_s`, for the `count` samples found waiting then."""
        self._newest_s += count * self._period_s
        error_s = now_s - self._period_s / 2 - self._newest_s
        if abs(error_s) > LOST_STEP_S:  # samples were lost without an overflow being reported
            self.restart(max(self._stamped_s, now_s - (count + 0.5) * self._period_s))
            self._newest_s = now_s - self._period_s / 2
        else:
            # A delay on the host is not evidence about the chip's clock, so limit its effect.
            self._correct(count, max(-self._period_s, min(error_s, self._period_s)))
        first_s = self._stamped_s
        self._stamped_s = min(max(self._newest_s, first_s + count * self._period_s / 2), now_s)
        step_s = (self._stamped_s - first_s) / count
        return [first_s + step_s * number for number in range(1, count + 1)]

    def _correct(self, count: int, error_s: float) -> None:
        fading = 1 + count * self._period_s / MEMORY_S
        period_variance = self._period_variance * fading
        covariance = self._covariance * fading + count * period_variance
        variance = (self._variance + count * self._covariance) * fading + count * covariance
        total = variance + self._scatter
        self._newest_s += error_s * variance / total
        self._period_s += error_s * covariance / total
        self._variance = variance * self._scatter / total
        self._covariance = covariance * self._scatter / total
        self._period_variance = period_variance - covariance**2 / total
