"""The commands about incidents, `incident` and `close`, and closings left by the command line."""

from dataclasses import dataclass
from functools import partial

from msgspec.structs import asdict

from edge.alarms.incidents import ABSENCES, IncidentBook
from edge.messages.commands import Close, ShowIncident
from edge.messages.incident import OUTCOME_WORDS, Clip, Incident, IncidentResult
from edge.service.clip_recorder import ClipRecorder
from edge.service.dispatcher import CommandDispatcher, Done, Outcome
from edge.service.pending import PendingTasks
from edge.service.state import StateFolder
from edge.store.incidents import find_incident, timeline_of
from edge.store.rows import fingerprint
from edge.store.writer import Store
from edge.threads import BackgroundWorker
from smartseat import SmartseatError

UNKNOWN = "There is no incident with that id. Only an urgent alarm that was paged becomes one."
STILL_LASTING = " The chair still sees the cause, and will raise a new alarm if it goes on."


@dataclass
class IncidentCommands:
    book: IncidentBook
    clips: ClipRecorder
    store: Store
    state: StateFolder
    worker: BackgroundWorker

    def __post_init__(self) -> None:
        self._taken: set[Close] = set()

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(ShowIncident, self._show)
        dispatcher.handle(Close, self._close)

    def check(self) -> None:
        """The command line leaves its closings in the state folder, so that it needs no broker."""
        for closing in set(self.state.pending.closings) - self._taken:
            self._taken.add(closing)
            self.book.close(closing.alarm, closing.outcome, closing.note, closing.by)
            self.worker.add(partial(self._remove_pending, closing))

    def _remove_pending(self, closing: Close) -> None:
        self.store.read(partial(find_incident, closing.alarm))  # waits until it has been saved
        self.state.change(PendingTasks, lambda pending: pending.closed(closing.alarm))

    def _close(self, command: Close) -> Outcome:
        known = self.book.get(command.alarm)
        earlier = self.book.precursors(known) if known else []
        if known and self.book.close(known.id, command.outcome, command.note, command.by):
            rearms = known.cause == "lasting" and known.kind not in ABSENCES
            lasting = STILL_LASTING if rearms else ""
            also = "".join(f" So is “{incident.title}”, which led to it." for incident in earlier)
            return Done(f"Closed as {OUTCOME_WORDS[command.outcome]}.{also}{lasting}")

        def explain() -> Done:
            incident = known or self._stored(command.alarm)
            if incident.outcome != command.outcome:
                raise SmartseatError(already_closed(incident))
            return Done(already_closed(incident))

        return explain

    def _show(self, command: ShowIncident) -> Outcome:
        known, load_clip = self.book.get(command.alarm), self.clips.loader(command.alarm)

        def finish() -> Done:
            incident = known or self._stored(command.alarm)
            try:
                clip, message = load_clip(), "Here is the incident."
            except SmartseatError as error:
                clip, message = Clip(), f"Its clip cannot be shown. {error}"
                self.store.report_damage(fingerprint(str(error)), "clip")
            result = IncidentResult(
                **asdict(clip),
                incident=incident,
                timeline=self.store.read(partial(timeline_of, incident.id)),
                raw=self.clips.folder.raw_path(incident.id).exists(),
            )
            return Done(message, result)

        return finish

    def _stored(self, alarm_id: str) -> Incident:
        if incident := self.store.read(partial(find_incident, alarm_id)):
            return incident
        raise SmartseatError(UNKNOWN)


def already_closed(incident: Incident) -> str:
    return f"It was already closed as {OUTCOME_WORDS[incident.outcome]} by {incident.closed_by}."
