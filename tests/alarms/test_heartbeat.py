from contextlib import closing

import pytest

from edge.alarms.heartbeat import Heartbeat
from edge.settings.secret import SecretSource
from tests.support.push_servers import HeartbeatServer


@pytest.fixture
def service():
    with HeartbeatServer() as server:
        yield server


def run(heartbeat, clock, seconds, working=True):
    for _ in range(seconds):
        heartbeat.tick(working)
        heartbeat.send_if_asked()
        clock.advance(1)


def test_it_is_sent_each_minute_and_only_while_all_has_worked_for_a_while(service, clock):
    heartbeat = Heartbeat(f"{service.url}/ping/secret", clock)
    run(heartbeat, clock, 131)
    assert service.received == ["/ping/secret"] * 3
    for _ in range(30):
        run(heartbeat, clock, 1, working=False)
        run(heartbeat, clock, 9)
    assert len(service.received) == 3
    run(heartbeat, clock, 2)
    assert len(service.received) == 4


def test_a_mistake_is_a_fault_and_an_outage_is_not(service, clock, tmp_path, caplog):
    heartbeat = Heartbeat(SecretSource(file=str(tmp_path / "url")), clock)
    run(heartbeat, clock, 60)
    assert "no such file" in heartbeat.fault
    (tmp_path / "url").write_text("ping/hush")
    run(heartbeat, clock, 60)
    assert "`heartbeat_url` must be" in heartbeat.fault
    (tmp_path / "url").write_text(f"{service.url}/ping/hush")
    service.refusal = 404, ""
    run(heartbeat, clock, 60)
    assert "HTTP 404" in heartbeat.fault
    assert "hush" not in heartbeat.fault + caplog.text
    service.stop()
    run(heartbeat, clock, 60)
    assert heartbeat.fault is None


def test_the_main_loop_makes_no_request_itself(service, clock):
    with closing(Heartbeat(service.url, clock)) as heartbeat:
        for _ in range(100):
            heartbeat.tick(True)
            clock.advance(1)
        assert service.requests == 0
