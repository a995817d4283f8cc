"""The commands that read the past: `history` and `care`."""

from dataclasses import dataclass
from datetime import timedelta
from functools import partial

from edge.care.days import care_days
from edge.clock import Clock
from edge.messages.commands import Care, History
from edge.service.dispatcher import CommandDispatcher, Done, Outcome
from edge.store.history import read_history
from edge.store.recorder import Recorder
from edge.store.writer import Store
from smartseat import SmartseatError

FIRST_YEAR = 1970


@dataclass
class HistoryCommands:
    recorder: Recorder
    store: Store
    clock: Clock

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(History, self._history)
        dispatcher.handle(Care, self._care)

    def _history(self, command: History) -> Outcome:
        end = command.end or self.clock.now()
        if min(end.year, (command.start or end).year) < FIRST_YEAR:
            raise SmartseatError(f"The history begins in {FIRST_YEAR} at the earliest.")
        start = command.start or end - timedelta(days=1)
        self.recorder.flush()
        query = partial(read_history, start, end, command.bucket_s, command.person_id)
        return lambda: Done("Here is the history.", self.store.read(query))

    def _care(self, command: Care) -> Outcome:
        today = self.clock.now().astimezone().date()
        self.recorder.flush()
        query = partial(care_days, command.person_id, today - timedelta(command.days - 1), today)
        return lambda: Done("Here are the days.", self.store.read(query))
