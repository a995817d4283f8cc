"""The parts of `benchmarks.fault_campaign`: a daemon that can be broken, and one trial of it."""
