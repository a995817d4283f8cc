"""The commands that a seat takes on its `command` topic, and their validation."""

from typing import Annotated, Literal, get_args

import msgspec

from edge.messages.alarm import Moment
from edge.messages.alarm_kinds import RuleChange
from edge.messages.incident import Outcome
from edge.reading import Posture
from smartseat import SmartseatError

MAX_COMMAND_BYTES = 16_384
ALL_ALARMS = "all"
LONGEST_NOTE = 1000

Text = Annotated[str, msgspec.Meta(min_length=1, max_length=100, pattern=r"^[^\x00-\x1f\x7f]*\Z")]
Note = Annotated[
    str, msgspec.Meta(max_length=LONGEST_NOTE, pattern=r"^[^\x00-\x08\x0b\x0c\x0e-\x1f\x7f]*\Z")
]
Kilograms = Annotated[float, msgspec.Meta(gt=0, le=400)]
Mmhg = Annotated[float, msgspec.Meta(ge=20, le=300)]


class Command(
    msgspec.Struct, frozen=True, kw_only=True, forbid_unknown_fields=True, tag_field="command"
):
    id: Text | None = None  # comes back in the reply


class Acknowledge(Command, frozen=True, tag="acknowledge"):
    alarm: Text  # its id, or ALL_ALARMS
    by: Text = "MQTT"


class Pause(Command, frozen=True, tag="pause"):
    seconds: Annotated[float, msgspec.Meta(ge=0)] = 120.0  # 0 ends a pause
    by: Text = "MQTT"


class ShowIncident(Command, frozen=True, tag="incident"):
    alarm: Text


class Close(Command, frozen=True, tag="close"):
    alarm: Text
    outcome: Outcome
    note: Note | None = None
    by: Text = "MQTT"


class History(Command, frozen=True, tag="history"):
    start: Moment | None = None  # a day before `end`
    end: Moment | None = None  # now
    bucket_s: Annotated[int, msgspec.Meta(ge=60, le=31 * 86_400)] = 600  # counted from `start`
    person_id: Text | None = None


class Limits(Command, frozen=True, tag="limits"):
    """Reads the rules of the chair or of one person, after making any changes."""

    person_id: Text | None = None
    changes: dict[str, RuleChange] = {}
    reset: bool = False  # first forget the changes made before


class TryAlert(Command, frozen=True, tag="test_alert", omit_defaults=True):
    """Defaults are left out when it is sent, because a 0.1 seat refuses these fields."""

    ring: bool = False  # Pushover rings as an emergency, until it is acknowledged
    wait_s: Annotated[float, msgspec.Meta(ge=0, le=60)] = 0.0  # for somebody to acknowledge it


class Calibrate(Command, frozen=True, tag="calibrate"):
    """Answered when the step is over, which can take half a minute."""

    step: Literal["empty", "upright", "weight", "posture", "cuff"]
    known_kg: Kilograms | None = None
    posture: Posture | None = None
    systolic_mmhg: Mmhg | None = None
    diastolic_mmhg: Mmhg | None = None


class CheckRhythm(Command, frozen=True, tag="check_rhythm"):
    """The answer comes later, as a `rhythm_checked` event."""


class ListPeople(Command, frozen=True, tag="people"):
    pass


class Enrol(Command, frozen=True, tag="enrol"):
    """Adds the person if the name is new."""

    name: Text
    weight_kg: Kilograms | None = None
    sittings: Annotated[int, msgspec.Meta(ge=0, le=20)] = 0  # learn from this many, from now
    fingerprint: bool = False  # answered once the reader has taken the finger


class Rename(Command, frozen=True, tag="rename"):
    person_id: Text
    name: Text


class Remove(Command, frozen=True, tag="remove"):
    person_id: Text


class Correct(Command, frozen=True, tag="correct"):
    """Says who a sitting really was."""

    person_id: Text | None  # None is a stranger
    sitting_id: Text | None = None  # the present sitting, or else the last one


class Care(Command, frozen=True, tag="care"):
    person_id: Text | None = None  # None is the sittings that have no name
    days: Annotated[int, msgspec.Meta(ge=1, le=366)] = 7


AnyCommand = (
    Acknowledge
    | Pause
    | ShowIncident
    | Close
    | History
    | Limits
    | TryAlert
    | Calibrate
    | CheckRhythm
    | ListPeople
    | Enrol
    | Rename
    | Remove
    | Correct
    | Care
)
NAMES = tuple(str(command.__struct_config__.tag) for command in get_args(AnyCommand))


class _Envelope(msgspec.Struct):
    id: Text | None = None


class BadCommandError(SmartseatError):
    def __init__(self, message: str, command_id: str | None = None) -> None:
        super().__init__(message)
        self.command_id = command_id


def parse_command(payload: bytes) -> AnyCommand:
    if len(payload) > MAX_COMMAND_BYTES:
        raise BadCommandError(f"The command is over {MAX_COMMAND_BYTES} bytes. Send a shorter one.")
    command_id = None
    try:
        command_id = msgspec.json.decode(payload, type=_Envelope).id
        command: AnyCommand = msgspec.json.decode(payload, type=AnyCommand)
    except (msgspec.DecodeError, UnicodeDecodeError, RecursionError) as error:
        raise BadCommandError(
            f"Not a valid command: {error}. Send a JSON object such as"
            f' {{"command": "pause", "seconds": 120}}. The commands are {", ".join(NAMES)}.',
            command_id,
        ) from error
    return command
