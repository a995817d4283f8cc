"""Virtual chips, the real drivers and daemon, Mosquitto, the app and Chromium, all together."""

import time

from playwright.sync_api import expect

from edge.sampling.live import open_chair
from edge.settings.loader import load_settings
from tests.support.seat import seat_thread, write_settings
from tests.support.waiting import wait_for

LONGEST_REST_S = 3.0  # between the pulses of an urgent alarm


def test_acknowledging_a_slump_on_the_phone_silences_the_chair(
    start_app, broker, open_page, tmp_path
):
    settings = load_settings(write_settings(tmp_path, broker.port, "[alarms.slump]\ndelay_s = 1"))
    page = open_page(f"{start_app().url}#/device")
    page.get_by_label("Your name").fill("Ola")
    page.get_by_role("button", name="Save").click()
    banner, main = page.get_by_role("region", name="Standing alarms"), page.get_by_role("main")

    with seat_thread(settings, open_chair(settings, "slump", speed=5)) as panel:
        expect(banner).to_contain_text("Slumping forward")
        wait_for(lambda: panel.buzzer_on)
        banner.get_by_role("link", name="lounge").click()
        expect(main).to_contain_text("Not responding")
        banner.get_by_role("button", name="Acknowledge").click()
        expect(banner).to_be_empty()

        page.get_by_role("link", name="Alarms").click()
        expect(main.get_by_text("Acknowledged by Ola after")).to_have_count(2)  # current, and log
        wait_for(lambda: not panel.buzzer_on)
        quiet_from_s = time.monotonic()
        while time.monotonic() - quiet_from_s < LONGEST_REST_S:
            assert not panel.buzzer_on
            time.sleep(0.01)

        page.get_by_role("link", name="People").click()
        page.get_by_label("Name (a known").fill("Zoë")
        page.get_by_role("button", name="Enrol").click()
        expect(main).to_contain_text("waiting for 5 more sittings")
        page.get_by_role("link", name="Now").click()
        page.get_by_role("button", name="Say who this is").click()
        page.get_by_label("Zoë").check()
        page.get_by_role("button", name="Save").click()
        expect(main.get_by_role("heading", name="Zoë")).to_be_visible()

        page.get_by_role("link", name="Set-up").click()
        rule = page.locator("details", has_text="Left the chair")
        rule.locator("summary").click()
        rule.get_by_label("Switched on").check()
        rule.get_by_label("Only from").fill("22:00")
        rule.get_by_label("Until").fill("07:00")
        rule.get_by_role("button", name="Save").click()
        expect(rule.locator("summary")).to_contain_text("at once, 22:00-07:00")

    expect(main).to_contain_text("This chair is offline")
