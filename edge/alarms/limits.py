"""Changes that a caregiver has made to the alarm rules, for the chair and for each person."""

from typing import ClassVar, Self

from msgspec import field
from msgspec.structs import replace

from edge.documents import Document
from edge.messages.alarm_kinds import Rule, RuleChange, check_change, check_limits
from smartseat import SmartseatError

Changes = dict[str, RuleChange]  # by kind of alarm


class AlarmLimits(Document, frozen=True):
    FILE_NAME: ClassVar[str] = "limits.json"

    chair: Changes = field(default_factory=dict)
    people: dict[str, Changes] = field(default_factory=dict)  # by id

    def rules(self, base: dict[str, Rule], person_id: str | None) -> dict[str, Rule]:
        """A person's changes go over the chair's, and those over the settings."""
        rules = dict(base)
        for changes in (self.chair, self.people.get(person_id or "", {})):
            for kind in changes.keys() & rules.keys():
                rules[kind] = rules[kind].changed(changes[kind])
        return rules

    def changed(
        self, base: dict[str, Rule], person_id: str | None, changes: Changes, reset: bool
    ) -> Self:
        earlier = self.people.get(person_id, {}) if person_id else self.chair
        merged = {} if reset else dict(earlier)
        for kind, change in changes.items():
            merged[kind] = replace(merged.get(kind, RuleChange()), **change.given())
        if person_id:
            limits = replace(self, people={**self.people, person_id: merged})
        else:
            limits = replace(self, chair=merged)
        try:
            for kind, change in changes.items():
                check_change(kind, change)
            for sitter in (None, *limits.people):
                check_limits(limits.rules(base, sitter))
        except ValueError as error:
            raise SmartseatError(f"Nothing was changed: {error}.") from error
        return limits

    def without(self, person_id: str) -> Self:
        return replace(self, people={k: v for k, v in self.people.items() if k != person_id})
