from datetime import UTC, datetime

from edge.alarms.board import Cause
from edge.alarms.push.pager import make_channels
from edge.messages.alarm import Alarm

WORDS = {"title": "Possible fall", "text": "Please go.", "place": "Lounge"}


def a_cause(kind="possible_fall", priority="high", **fields):
    return Cause(kind=kind, priority=priority, **WORDS | fields)


def an_alarm(**fields):
    raised_at = datetime(2026, 3, 2, 14, 0, tzinfo=UTC)
    usual = {"id": "a1", "kind": "possible_fall", "priority": "high", "raised_at": raised_at}
    return Alarm(**usual | WORDS | {"level": 1} | fields)


def open_channel(contact, clock):
    channel = make_channels({"contact": contact}, clock)["contact"]
    channel.prepare()
    return channel


def step(centre):
    """Runs a centre, its couriers and its pollers by hand, until all that is due has been done."""
    for _ in range(2):  # the second time acts on the failures and answers of the first
        centre.tick()
        for pager in centre.pagers:
            while pager.courier.deliver_next() == 0:
                pass
        for poller in centre.pollers:
            poller.poll_if_due()
