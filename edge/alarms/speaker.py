"""Plays the spoken prompt of a check-in, through whichever program plays sound on this machine."""

import shutil
import subprocess
import threading
from pathlib import Path

from edge.settings.judgement import JudgementSettings

LONGEST_S = 30.0


class Speaker:
    """Does nothing unless a prompt is set. `fault` is worded to follow "The speaker"."""

    def __init__(self, settings: JudgementSettings) -> None:
        self._player = settings.player
        self._prompt = Path(settings.prompt).expanduser().absolute() if settings.prompt else None
        self._thread: threading.Thread | None = None
        # Found now, and not when the sitter is waiting to hear it.
        self.fault = self._find_fault()

    def play(self) -> None:
        """Returns at once. A prompt that is still playing is not started again."""
        if self._prompt and not (self._thread and self._thread.is_alive()):
            self._thread = threading.Thread(target=self._run, name="speaker", daemon=True)
            self._thread.start()

    def _find_fault(self) -> str | None:
        if self._prompt is None:
            return None
        if shutil.which(self._player[0]) is None:
            return f"needs {self._player[0]}. Install it, or set `player` under [judgement]."
        try:
            self._prompt.open("rb").close()
        except OSError as error:
            return (
                f"cannot read {self._prompt}: {error.strerror}. Correct `prompt` under [judgement]."
            )
        return None

    def _run(self) -> None:
        command = [*self._player, str(self._prompt)]
        try:
            subprocess.run(command, stdin=subprocess.DEVNULL, timeout=LONGEST_S, check=True)
            self.fault = None
        except (OSError, subprocess.SubprocessError):
            advice = f"could not play {self._prompt}. Check its lead, and that the file plays."
            self.fault = self._find_fault() or advice
