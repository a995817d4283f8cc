"""What every layer shares. The chips are in `drivers`, and all that uses them is in `edge`."""


class SmartseatError(Exception):
    """One line that names the cause and the remedy. Commands print it without a traceback."""
