"""An alarm centre with a real store and two contacts on an ntfy stand-in, run by hand."""

from contextlib import closing

from edge.alarms.centre import AlarmCentre
from edge.settings import Settings
from edge.settings.notify import NtfySettings
from edge.store.restart import prepare_restart
from edge.store.writer import Store
from tests.support.alarms import a_cause, step

FALL = a_cause(latching=True, active=False)
SLUMP = a_cause("slump", title="Slump")
LOUD = 5


class Chair:
    def __init__(self, ntfy, folder, clock, stack):
        self.ntfy, self.folder, self.clock, self._stack = ntfy, folder, clock, stack
        contacts = tuple(
            NtfySettings(name=name, url=ntfy.url, topic=name, level=level)
            for level, name in enumerate(("Ola", "Ben"), start=1)
        )
        self.settings = Settings(notify=contacts)
        self.restart()

    def restart(self):
        self._stack.close()
        self.store = self._stack.enter_context(closing(Store(self.folder / "h.db", self.clock)))
        prepare_restart(self.store, self.settings.incidents.lapse_s, self.clock.now())
        self.centre = AlarmCentre(self.settings, self.store, self.clock)
        self.board, self.book = self.centre.board, self.centre.incidents

    def run(self, seconds=0, cause=None):
        """Returns when, and to whom, a page that sounds was sent."""
        pages = []
        for passed_s in range(0, seconds + 1, 10):
            self.clock.advance(10 if passed_s else 0)
            before = len(self.ntfy.received)
            if cause:
                self.board.begin(cause)
            step(self.centre)
            sent = self.ntfy.received[before:]
            pages += [(passed_s, m["topic"]) for m in sent if m["priority"] == LOUD]
        return pages

    def answered(self, cause, by="Ola"):
        self.run(cause=cause)
        alarm_id = self.board.standing[0].id
        self.board.acknowledge(alarm_id, by)
        self.run()
        return alarm_id

    @property
    def last_push(self):
        return f"{self.ntfy.received[-1]['title']}\n{self.ntfy.received[-1]['message']}"
