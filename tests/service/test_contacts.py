"""Broken contacts and the heartbeat, through the whole daemon."""

from contextlib import ExitStack

import pytest

from edge.settings import Settings
from edge.settings.mqtt import MqttSettings
from edge.settings.seat import SeatSettings
from tests.support.push_servers import HeartbeatServer, NtfyServer, WebhookServer
from tests.support.seat import LOADS, SteppedSource, seat_thread
from tests.support.waiting import wait_for


def test_a_missing_token_file_is_an_alarm_that_ends_when_the_file_appears(seat, clock):
    token = seat.folder / "token"
    with WebhookServer() as zoe, WebhookServer() as nurse:
        seat.start(
            more=f'[[notify]]\nkind = "webhook"\nname = "Zoë"\nurl = "{zoe.url}"\n'
            f'token = {{ file = "{token}" }}\n'
            f'[[notify]]\nkind = "webhook"\nlevel = 2\nurl = "{nurse.url}"\n',
            clock=clock,
        )
        (page,) = wait_for(lambda: clock.advance(1) or nurse.received)
        assert page["message"].startswith("Alerts are not reaching Zoë.")
        assert str(token) in page["message"]
        assert clock.elapsed_s < 3600  # it did not wait to escalate
        token.write_text("secret")
        wait_for(lambda: clock.advance(1) or nurse.received[-1]["title"].startswith("Over."))
        assert zoe.authorization == "Bearer secret"


def test_the_test_alert_command_presses_the_button(seat):
    with NtfyServer() as ntfy:
        seat.start(more=f'[[notify]]\nkind = "ntfy"\nurl = "{ntfy.url}"\ntopic = "care"')
        assert seat.ask("test_alert")["result"][0]["ok"]
        assert ntfy.topics["care-ack"]
        assert "nobody acknowledged" in seat.ask("test_alert", wait_s=0.1)["result"][0]["message"]


class FailingSource(SteppedSource):
    blind = False

    def read(self, timeout_s):
        if (block := super().read(timeout_s)) and self.blind:
            for name in [name for name in block.series if not name.startswith("accel")]:
                del block.series[name]
        return block


@pytest.mark.parametrize("trouble", ["no samples", "blind", "not calibrated"])
def test_the_heartbeat_stops_when_the_chair_stops_working(
    seat, broker, clock, trouble, monkeypatch
):
    monkeypatch.setattr("edge.service.daemon.READ_S", 0.005)
    source = FailingSource((), (*LOADS, "accel_x", "accel_y", "accel_z"))

    def run(seconds, playing=True):
        for _ in range(0, seconds, 2):
            clock.advance(2)
            if playing:
                seat.play_until(int(clock.elapsed_s))
            else:
                seat.ask("people")  # so that the main loop has come round

    with HeartbeatServer() as service, ExitStack() as running:
        settings = Settings(
            seat=SeatSettings(id="lounge", state=str(seat.state), heartbeat_url=service.url),
            mqtt=MqttSettings(port=broker.port),
        )
        seat.source = source
        running.enter_context(seat_thread(settings, source, clock))
        wait_for(lambda: seat.listener.objects("/health"))
        run(20)
        wait_for(lambda: service.received)
        source.blind, source.calibrated = trouble == "blind", trouble != "not calibrated"
        run(80, playing=trouble != "no samples")
        assert len(service.received) == 1
