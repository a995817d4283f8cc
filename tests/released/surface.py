"""Lists the public surface of the smartseat on the import path, as facts that can be compared.

Each fact is one line, and is worded so that adding to the product never changes it: an optional
argument or a new field adds facts and removes none. To pin a release, run this against a checkout
of it:

    PYTHONPATH=CHECKOUT python tests/released/surface.py > tests/released/VERSION/surface.json
"""

import enum
import importlib
import inspect
import json
from unittest.mock import Mock

import click
import msgspec.inspect as types

from drivers.channels import PADS, WEIGHT
from drivers.virtual import actions as act
from drivers.virtual.simulation import Simulation
from drivers.virtual.sitter import Sitter
from edge.alarms.push.page import Page
from edge.app.routes import application
from edge.app.watch import BROKER_LOST, SEAT_LOST
from edge.cli import main
from edge.learnt import Learnt
from edge.messages import alarm_kinds, commands, payloads
from edge.monitor import Monitor
from edge.mqtt.publisher import ALARM_EVENTS
from edge.mqtt.topics import Topic
from edge.reading import EVENTS, Event, Reading, Reason
from edge.sampling.ideal import ideal_blocks
from edge.settings import Settings

MODULES = (
    "edge.monitor",
    "edge.reading",
    "edge.settings",
    "edge.settings.loader",
    "edge.sampling.ideal",
    "drivers.virtual.actions",
    "drivers.virtual.simulation",
    "drivers.virtual.sitter",
)
PAYLOADS = ("Health", "Standing", "Reply", "HistoryResult", "LimitsResult", "ContactResult")
PAYLOADS += ("PersonResult", "CareDay")


def command_line(command, path):
    yield path
    arguments = [param for param in command.params if isinstance(param, click.Argument)]
    yield from (f"{path} argument {position}" for position in range(len(arguments)))
    for param in command.params:
        if isinstance(param, click.Option):
            for flag in (*param.opts, *param.secondary_opts):
                yield f"{path} {flag}{'' if param.is_flag else ' VALUE'}"
                yield from (f"{path} {flag} {word}" for word in getattr(param.type, "choices", ()))
    if isinstance(command, click.Group):
        context = click.Context(command)
        for name in command.list_commands(context):
            yield from command_line(command.get_command(context, name), f"{path} {name}")


def fields(kind, path, is_input=False):
    """Every field under `kind` and every word that it allows; for input, what may be left out."""
    match kind:
        case types.StructType():
            path += f"({kind.tag})" if kind.tag else ""
            yield path
            for field in kind.fields:
                yield f"{path}.{field.encode_name}"
                if is_input and not field.required:
                    yield f"{path}.{field.encode_name} is optional"
                yield from fields(field.type, f"{path}.{field.encode_name}", is_input)
        case types.UnionType():
            for member in kind.types:
                yield from fields(member, path, is_input)
        case types.CollectionType():
            yield from fields(kind.item_type, path, is_input)
        case types.DictType():
            yield from fields(kind.key_type, f"{path} key", is_input)
            yield from fields(kind.value_type, f"{path}.*", is_input)
        case types.Metadata():
            yield from fields(kind.type, path, is_input)
        case types.LiteralType():
            yield from (f"{path} = {value}" for value in kind.values)


def arguments(function, path):
    parameters = inspect.signature(function).parameters.values()
    for position, parameter in enumerate(parameters):
        yield f"{path}({parameter.name})"
        if parameter.kind is not parameter.KEYWORD_ONLY:
            yield f"{path}({parameter.name}) is at position {position}"
        if parameter.default is not parameter.empty:
            yield f"{path}({parameter.name}) is optional"
    required = [parameter.name for parameter in parameters if parameter.default is parameter.empty]
    yield f"{path} needs only: {', '.join(required)}"


def class_members(cls, path):
    if issubclass(cls, enum.Enum):
        yield from (f"{path}.{name}" for name in cls.__members__)
        return
    yield from arguments(cls, path)
    for name in dir(cls):
        if not name.startswith("_"):
            yield f"{path}.{name}"
            if inspect.isfunction(member := getattr(cls, name)):
                yield from arguments(member, f"{path}.{name}")


def python_names(module_name):
    """What the module or its submodules define. Names that it only imports are not its own."""
    namespace = vars(importlib.import_module(module_name))
    for name, value in namespace.items():
        path = f"{module_name}.{name}"
        if name.startswith("_"):
            continue
        is_own = getattr(value, "__module__", "").startswith(module_name)
        if name.isupper() and module_name == "edge.reading":
            yield path
        elif is_own or name in namespace.get("__all__", ()):
            yield path
            if inspect.isclass(value):
                yield from class_members(value, path)
            elif inspect.isfunction(value):
                yield from arguments(value, path)


def monitor_attributes():
    monitor = Monitor(["weight_kg"], Settings(), Learnt())
    return [f"Monitor().{name}" for name in dir(monitor) if not name.startswith("_")]


def event_fields():
    """Events have no schema, so these are the fields seen in one short simulated sitting."""
    script = [act.SitDown(2, Sitter()), act.WeightShift(20), act.StandUp(40)]
    channels = (*PADS, WEIGHT)
    monitor = Monitor(channels, Settings(), Learnt())
    for output in monitor.run(ideal_blocks(Simulation(script, seed=1), 50, channels)):
        if isinstance(output, Event):
            yield from (f"{output.event}.{field}" for field in output.as_message())


def surface():
    outputs = {name: getattr(payloads, name) for name in PAYLOADS}
    outputs |= {"Reading": Reading, "Event": Event, "webhook": Page}
    routes = application(Settings().app, Mock(), Mock()).router.routes()
    facts = {
        "command line": command_line(main, "smartseat"),
        "settings": fields(types.type_info(Settings), "settings", is_input=True),
        "topics": [topic.of("ID") for topic in Topic],
        "commands": fields(types.type_info(commands.AnyCommand), "command", is_input=True),
        "payloads": [f for n, kind in outputs.items() for f in fields(types.type_info(kind), n)],
        "events": [*EVENTS, *ALARM_EVENTS.values(), *event_fields()],
        "reasons": [reason.value for reason in Reason],
        "alarm kinds": [*alarm_kinds.KINDS, SEAT_LOST, BROKER_LOST],
        "routes": [
            f"{route.method} {route.resource.canonical}"
            for route in routes
            if route.resource.canonical.startswith("/api/") and route.method != "HEAD"
        ],
        "python": [*(f for name in MODULES for f in python_names(name)), *monitor_attributes()],
    }
    return {part: sorted(set(lines)) for part, lines in facts.items()}


if __name__ == "__main__":
    print(json.dumps(surface(), indent=1))
