"""`smartseat alarm test`."""

from concurrent.futures import ThreadPoolExecutor

import pytest
from click.testing import CliRunner

from edge.alarms.push import trial
from edge.cli import main
from tests.support.push_servers import tap
from tests.support.waiting import wait_for


@pytest.fixture
def alarm_test(tmp_path, monkeypatch):
    monkeypatch.setattr(trial, "POLL_S", 0.1)
    monkeypatch.setattr(trial, "CACHE_S", 0.05)

    def run(contacts, *options):
        (config := tmp_path / "seat.toml").write_text(contacts)
        result = CliRunner().invoke(main, ["alarm", "test", "--config", str(config), *options])
        return result.exit_code, result.output

    return run


def contact(kind, server, **fields):
    usual = {"ntfy": {"topic": "care"}, "pushover": {"token": "apptoken", "user": "userkey"}}
    fields = {"kind": kind, "url": server.url} | usual.get(kind, {}) | fields
    return "[[notify]]\n" + "".join(f'{key} = "{value}"\n' for key, value in fields.items())


def test_it_says_what_became_of_each_contact(alarm_test, ntfy, webhook):
    webhook.stop()
    code, output = alarm_test(
        contact("ntfy", ntfy, name="Daughter")
        + contact("webhook", webhook)
        + contact("ntfy", ntfy, name="Son")
        + 'token = { env = "SMARTSEAT_UNSET" }'
    )
    assert code == 1
    assert "Daughter: sent." in output
    assert f"webhook: FAILED. Cannot reach 127.0.0.1:{webhook.port}: it refused the" in output
    assert "Son: FAILED. It is not set up properly" in output
    assert ntfy.received[0]["title"].startswith("Test alert")
    assert "[[notify]]" in alarm_test("")[1]


def test_a_dead_acknowledge_button_fails_it(alarm_test, private_ntfy):
    token = private_ntfy.add_user("chair", **{"care*": "rw"})
    button = private_ntfy.add_user("button", **{"care-ack": "write"})
    blind = private_ntfy.add_user("blind", **{"care*": "write"})
    code, output = alarm_test(contact("ntfy", private_ntfy, token=token))
    assert (code, "Acknowledge button is dead" in output) == (1, True)
    code, output = alarm_test(contact("ntfy", private_ntfy, token=blind, ack_token=button))
    assert (code, "acknowledgements cannot be read" in output) == (1, True)
    assert alarm_test(contact("ntfy", private_ntfy, token=token, ack_token=button))[0] == 0


def test_a_server_that_keeps_no_messages_fails_it(alarm_test, start_real_ntfy):
    code, output = alarm_test(contact("ntfy", start_real_ntfy(**{"cache-duration": "0s"})))
    assert (code, "message cache" in output) == (1, True)


def test_waiting_needs_a_real_press(alarm_test, ntfy):
    code, output = alarm_test(contact("ntfy", ntfy), "--wait", "1")
    assert (code, "nobody acknowledged it in 1 s" in output) == (1, True)
    with ThreadPoolExecutor() as phone:
        phone.submit(lambda: tap(wait_for(lambda: ntfy.received[1:])[0]))
        code, output = alarm_test(contact("ntfy", ntfy), "--wait", "60")
    assert (code, "acknowledged from the phone" in output) == (0, True)


def test_pushover_rings_only_on_request_and_never_rings_on(alarm_test, pushover, clock):
    pushover.now_s = lambda: clock.advance(5) or clock.monotonic_s()
    settings = contact("pushover", pushover)
    assert (alarm_test(settings)[0], pushover.receipts) == (0, {})
    assert alarm_test(settings, "--ring", "--wait", "1")[0] == 1
    with ThreadPoolExecutor() as phone:
        ringing = phone.submit(wait_for, lambda: list(pushover.receipts.values())[1:])
        ringing.add_done_callback(lambda done: done.result()[0].update(acknowledged=1))
        assert alarm_test(settings, "--ring")[0] == 0
    assert [receipt["ringing"] for receipt in pushover.receipts.values()] == [False, False]
