"""The commands about alarms: acknowledge, pause, limits and the test alert."""

from functools import partial

from edge.alarms.centre import AlarmCentre
from edge.alarms.limits import AlarmLimits
from edge.alarms.push.trial import try_contacts
from edge.clock import Clock
from edge.messages.alarm_kinds import KINDS
from edge.messages.commands import ALL_ALARMS, Acknowledge, Limits, Pause, TryAlert
from edge.messages.payloads import LimitsResult
from edge.service.dispatcher import CommandDispatcher, Done, Outcome
from edge.service.state import StateFolder
from edge.settings import Settings
from smartseat import SmartseatError


class AlarmCommands:
    def __init__(
        self, centre: AlarmCentre, state: StateFolder, settings: Settings, clock: Clock
    ) -> None:
        self._board = centre.board
        self._incidents = centre.incidents
        self._state = state
        self._settings = settings
        self._clock = clock

    def register(self, dispatcher: CommandDispatcher) -> None:
        dispatcher.handle(Acknowledge, self._acknowledge)
        dispatcher.handle(Pause, self._pause)
        dispatcher.handle(Limits, self._limits)
        dispatcher.handle(TryAlert, lambda command: partial(self._try_alert, command))

    def _acknowledge(self, command: Acknowledge) -> Done:
        if command.alarm == ALL_ALARMS:
            count = self._board.acknowledge_all(command.by)
            return Done("Acknowledged." if count else "No alarm was waiting for an answer.")
        if self._board.acknowledge(command.alarm, command.by):
            return Done("Acknowledged.")
        if (incident := self._incidents.get(command.alarm)) and incident.is_open:
            if self._incidents.respond(incident.id, command.by):
                return Done("Noted that you are going.")
            return Done(f"Already acknowledged by {incident.responder}.")
        for alarm in self._board.standing:
            if alarm.id == command.alarm:
                return Done(f"Already acknowledged by {alarm.acknowledged_by}.")
        raise SmartseatError("No alarm with that id stands now. It may be over already.")

    def _pause(self, command: Pause) -> Done:
        longest_s = self._settings.alarms.longest_pause_s
        if command.seconds > longest_s:
            raise SmartseatError(f"A pause can last at most {longest_s:g} seconds. Ask for less.")
        self._board.start_pause(command.seconds, command.by, [i.id for i in self._incidents.open])
        if not command.seconds:
            return Done("The pause is over.")
        return Done("Paused. A new high-priority alarm will still sound.")

    def _limits(self, command: Limits) -> Outcome:
        base, person_id = self._settings.alarms.rules(), command.person_id
        if person_id:
            self._state.learnt.people.require(person_id)

        def answer(message: str, limits: AlarmLimits) -> Done:
            titles = {name: kind.title for name, kind in KINDS.items()}
            rules = limits.rules(base, person_id)
            return Done(message, LimitsResult(person_id=person_id, rules=rules, titles=titles))

        def edit(limits: AlarmLimits) -> AlarmLimits:
            return limits.changed(base, person_id, command.changes, command.reset)

        if not command.changes and not command.reset:
            return answer("These rules are in force.", self._state.limits)
        return lambda: answer("Saved.", self._state.change(AlarmLimits, edit))

    def _try_alert(self, command: TryAlert) -> Done:
        results = try_contacts(self._settings, self._clock, command.ring, command.wait_s)
        sent = sum(result.ok for result in results)
        return Done(f"The test alert worked for {sent} of {len(results)} contacts.", results)
