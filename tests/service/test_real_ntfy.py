"""An incident from samples to a phone's button and back, through the daemon and the real ntfy."""

import pytest

from tests.support.push_servers import NTFY, RealNtfy, tap
from tests.support.seat import FALL
from tests.support.waiting import wait_for

pytestmark = pytest.mark.skipif(not NTFY, reason="needs the ntfy server: `make test` fetches it")


def test_an_answered_fall_is_paged_again_with_a_button_that_works(seat, clock, tmp_path):
    with RealNtfy(tmp_path, **{"visitor-request-limit-burst": 100_000}) as ntfy:  # for our waiting

        def pushed(title):
            def matching():
                return [m for m in ntfy.messages("care") if m["title"].startswith(title)]

            return wait_for(matching)[-1]

        def press(page, times_answered):
            tap(page)
            clock.advance(10)  # until the next poll
            wait_for(lambda: len(seat.listener.events("alarm_acknowledged")) == times_answered)

        contact = f'[[notify]]\nkind = "ntfy"\nname = "Ola"\nurl = "{ntfy.url}"\ntopic = "care"'
        seat.start(FALL, contact, clock=clock)
        seat.play_until(60)
        first = pushed("Possible fall")
        press(first, times_answered=1)
        assert "still open" in pushed("Answered. Possible fall")["message"]

        clock.advance(600)
        second = pushed("Still open. Possible fall")
        assert (second["priority"], "Ola answered at" in second["message"]) == (5, True)
        assert second["actions"][0]["body"] != first["actions"][0]["body"]
        assert seat.alarm("possible_fall")["acknowledged_at"] is None
        press(second, times_answered=2)

        assert seat.ask("close", alarm=seat.open_incident()["id"], outcome="real", by="Ola")["ok"]
        assert "actions" not in pushed("Closed. Possible fall")
        seat.stop()
