"""The sampler's entry point. The daemon starts it, and sends it a plan."""

import math
import sys
from contextlib import suppress

from drivers.buses import LinuxBuses
from edge.sampling.sampler.chips import sample_real_chips
from edge.sampling.sampler.messages import Link, Plan


def main() -> None:
    link = Link()
    plan = next(request for request in link.requests_until(math.inf) if isinstance(request, Plan))
    if plan.scenario is None:
        sample_real_chips(plan, link, LinuxBuses())
    else:
        # numpy.random would load OpenSSL, a tenth of this process, for hashes that it never uses.
        sys.modules["_hashlib"] = None  # type: ignore[assignment]
        from edge.sampling.sampler import virtual  # only this needs numpy

        virtual.sample(plan, link, plan.scenario)


if __name__ == "__main__":
    with suppress(EOFError, BrokenPipeError):
        main()
