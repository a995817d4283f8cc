import math
from contextlib import closing

from edge.store.courier import Courier, DeliveryError, waiting_messages
from edge.store.schema import connect
from edge.store.writer import Store, Urgency


class Destination:
    def __init__(self, error=None):
        self.error = error
        self.received = []

    def __call__(self, body):
        if self.error:
            raise self.error
        self.received.append(body)


def drain(courier):
    while (wait_s := courier.deliver_next()) == 0:
        pass
    return wait_s


def test_an_alarm_is_on_disk_before_it_is_sent(store, clock):
    found = []

    def send(_):
        with closing(connect(store.path)) as connection:
            found.extend(message.body for message in waiting_messages("phone", connection))

    courier = Courier("phone", send, store, clock)
    courier.post("k", "fall", 0, Urgency.SYNCED)
    assert drain(courier) == math.inf
    assert found == ["fall"]
    assert not Courier("phone", send, store, clock).busy


def test_the_urgent_go_first_and_the_rest_keep_their_order_across_a_restart(store, clock):
    before = Courier("phone", Destination(), store, clock)
    for body, rank in (("one", 1), ("two", 1), ("fall", 0)):
        before.post(body, body, rank, Urgency.SOON)
    destination = Destination()
    drain(Courier("phone", destination, store, clock))
    assert destination.received == ["fall", "one", "two"]


def test_it_backs_off_but_a_new_alarm_is_tried_at_once(store, clock):
    destination = Destination(DeliveryError("down"))
    courier = Courier("phone", destination, store, clock)
    courier.post("a", "a", 0, Urgency.SYNCED)
    waits_s = []
    for _ in range(7):
        clock.advance(waits_s[-1] if waits_s else 0)
        waits_s.append(drain(courier))
    assert (waits_s, courier.fault) == ([1, 2, 4, 8, 16, 30, 30], "down")
    destination.error = None
    courier.post("b", "b", 0, Urgency.SYNCED)
    drain(courier)
    assert (destination.received, courier.fault) == (["a", "b"], None)


def test_a_wait_that_the_server_asked_for_is_kept(store, clock):
    courier = Courier("phone", Destination(DeliveryError("slow", retry_after_s=90)), store, clock)
    courier.post("a", "a", 0, Urgency.SYNCED)
    drain(courier)
    courier.post("b", "b", 0, Urgency.SYNCED)
    assert drain(courier) == 90


def test_a_refused_message_waits_for_a_restart_without_blocking_others(store, clock):
    destination = Destination(DeliveryError("no", refused=True))
    courier = Courier("phone", destination, store, clock)
    courier.post("a", "a", 0, Urgency.SYNCED)
    assert drain(courier) == math.inf
    destination.error = None
    courier.post("b", "b", 0, Urgency.SYNCED)
    drain(courier)
    drain(Courier("phone", destination, store, clock))
    assert destination.received == ["b", "a"]


def test_it_delivers_with_no_disk_at_all(tmp_path, clock):
    (tmp_path / "file").touch()
    with closing(Store(tmp_path / "file" / "history.db", clock)) as store:
        destination = Destination()
        courier = Courier("phone", destination, store, clock)
        courier.post("a", "fall", 0, Urgency.SYNCED)
        drain(courier)
        assert destination.received == ["fall"]
        assert "Cannot use" in store.fault
