"""The pages in a real Chromium, with stand-in seats."""

import re
from datetime import datetime
from functools import partial

import msgspec
import pytest
from playwright.sync_api import expect

from edge.app.password import Password
from edge.messages.alarm_kinds import KINDS
from tests.app.stand_in import alarm, care_day, history, reading, stamp
from tests.support.waiting import wait_for

MARKUP = "<b>王</b> & 'Zoë'"
PERSON = {"id": "p1", "name": MARKUP, "weight_kg": 52.0, "sittings": 5, "sittings_wanted": 0}
COUNT_TONES = """() => {
  window.tones = 0;
  const start = OscillatorNode.prototype.start;
  OscillatorNode.prototype.start = function (at) { window.tones++; start.call(this, at); };
}"""


def press(scope, name):
    scope.get_by_role("button", name=name, exact=True).click()


def open_tab(page, name):
    page.get_by_role("navigation").get_by_role("link", name=name).click()


def tile(page, title):
    return page.locator(".tile", has=page.get_by_role("heading", name=title))


def fits_the_screen(page):
    return page.evaluate("document.documentElement.scrollWidth") <= page.viewport_size["width"]


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_from_the_overview_to_an_answered_alarm(start_app, seat, add_seat, open_page, screen):
    add_seat("annexe").reading = {"occupied": False}
    seat.reading = reading(person=MARKUP, pads=reading()["pads"] | {"lumbar_left": None})
    seat.describe(source="virtual", contacts=0, parts={"pads": None, "imu": "No answer on I2C."})
    page = open_page(start_app().url, screen)
    expect(page.locator(".seat-card")).to_contain_text([MARKUP, "The chair is empty"])
    expect(page.get_by_role("button", name="Sound is off")).to_be_visible()
    page.evaluate(COUNT_TONES)

    page.get_by_role("link", name="Lounge").click()
    expect(page.get_by_role("button", name="Sound is off")).to_be_hidden()
    expect(tile(page, "Breathing")).to_contain_text("14 a minute")
    expect(tile(page, "Breathing").get_by_role("img")).to_be_visible()
    expect(tile(page, "Heart rate")).to_contain_text("From the armrest")
    expect(tile(page, "Oxygen")).to_contain_text("Uncalibrated")
    expect(tile(page, "Blood pressure")).to_contain_text("Switched off in the settings")
    expect(page.locator(".pad")).to_have_count(16)
    expect(page.get_by_role("img", name="1 not working")).to_be_visible()
    for words in ("Simulated", "no contacts", "imu: No answer on I2C.", "25 min"):
        expect(page.get_by_role("main")).to_contain_text(words)
    assert fits_the_screen(page)
    press(page, "Check the rhythm")
    seat.heard("check_rhythm")
    seat.say("event", {"event": "rhythm_checked", "af": None, "reason": "moving"})
    expect(tile(page, "Rhythm")).to_contain_text("too much movement")

    page.get_by_role("link", name="Your name").click()
    name = page.get_by_label("Your name")
    name.fill("Ola")
    assert page.evaluate("tones") == 0
    seat.stand(alarm(id="a0", priority="low", title="Time to stand up"), alarm(person=MARKUP))
    banner = page.get_by_role("region", name="Standing alarms")
    expect(banner).to_contain_text(re.compile(f"Slumping forward{MARKUP}.*1 notice"))
    wait_for(lambda: page.evaluate("tones"))
    expect(name).to_be_focused()
    expect(name).to_have_value("Ola")
    name.press("Enter")
    press(banner, "Acknowledge")
    seat.heard("acknowledge", alarm="a1", by="Ola")
    seat.stand(alarm(acknowledged_at=stamp(), acknowledged_by="Ola"))
    expect(banner).to_be_empty()

    page.go_back()
    open_tab(page, "Alarms")
    expect(page.get_by_role("main")).to_contain_text("Acknowledged by Ola after 12 s")
    expect(page.get_by_role("main")).to_contain_text("Acknowledged by Night nurse after 42 s")
    press(page, "Pause for 10 min")
    seat.heard("pause", seconds=600, by="Ola")
    seat.stand(paused_until=stamp(600), paused_by="Ola")
    expect(page.get_by_role("timer")).to_contain_text("9:")
    press(page, "Resume")
    seat.heard("pause", seconds=0)
    assert fits_the_screen(page)


def test_a_notice_and_a_chimed_slump_do_not_cry_wolf(start_app, seat, open_page):
    page = open_page(start_app().url)
    press(page, "Sound is off. Tap to allow it.")
    page.evaluate(COUNT_TONES)
    banner = page.get_by_role("region", name="Standing alarms")
    seat.stand(alarm(kind="sitting_too_long", priority="low", title="Time to stand up"))
    expect(page.get_by_role("main")).to_contain_text("All is quiet1 chair, 1 in use, 1 with a")
    seat.stand(alarm(id="a2", level=0))
    expect(banner).to_contain_text("a few seconds to sit up")
    expect(banner).not_to_contain_text("Urgent")
    assert (page.title(), page.evaluate("tones")) == ("Chairs · smartseat", 0)
    seat.stand(alarm(id="a2", level=1))
    expect(page.locator("#announcer")).to_have_text("Urgent: Slumping forward, Lounge.")
    expect(page).to_have_title("⚠ Slumping forward · smartseat")
    wait_for(lambda: page.evaluate("tones"))


def test_no_kind_of_lost_contact_leaves_a_number_on_screen(
    start_app, seat, broker, open_page, clock
):
    app = start_app(clock, seat_lost_s=9999, broker_lost_s=9999)
    page = open_page(f"{app.url}#/seat/lounge")

    def expect_live():
        expect(tile(page, "Breathing")).to_contain_text("14")
        expect(page.get_by_role("main")).to_contain_text("No alarms")

    def expect_lost(words):
        expect(page.get_by_text(words)).to_be_visible()
        expect(tile(page, "Breathing")).to_have_text("Breathing–No live reading")
        expect(page.get_by_role("main")).not_to_contain_text("No alarms")

    seat.reading = reading(seated_s=1e15)  # since before any date that a browser knows
    expect_live()
    seat.reading = None
    wait_for(lambda: clock.advance(5) or page.get_by_text("No recent readings").count())
    expect_lost("stopped sending readings")
    seat.reading = reading()
    expect_live()

    wait_for(lambda: page.evaluate("Boolean(navigator.serviceWorker.controller)"))
    app.stop()
    expect_lost("cannot reach the app")
    page.reload()
    expect(page.get_by_role("heading", name="No connection")).to_be_visible()
    app.start()
    page.reload()
    expect_live()

    broker.stop()
    expect_lost("lost the MQTT broker")
    broker.start()
    expect_live()

    seat.die()
    expect_lost("This chair is offline")
    press(page, "Forget this chair")
    press(page, "Forget it")
    expect(page.get_by_role("heading", name="No chairs yet")).to_be_visible()


def test_history_and_care(start_app, seat, open_page):
    seat.results |= {"people": [PERSON], "care": [care_day(datetime.now().astimezone().date())]}
    page = open_page(f"{start_app().url}#/seat/lounge/history")
    line = page.get_by_role("img", name="Breathing: Average 14").locator(".line")
    expect(line).to_have_attribute("d", re.compile(r"^M[\d. ]+L[\d. ]+M[\d. ]+$"))  # one break
    expect(page.locator(".chart-card", has_text="Heart rate")).to_contain_text("Nothing was")
    expect(page.get_by_role("img", name="Upright, 75 %")).to_be_visible()
    expect(page.get_by_role("main")).not_to_contain_text("Pauses in")  # as from release 0.1
    page.get_by_label("Month").check()
    page.get_by_label("Person").select_option(label=MARKUP)
    seat.heard("history", bucket_s=86_400, person_id="p1")
    assert fits_the_screen(page)

    open_tab(page, "Care")
    expect(page.get_by_role("heading", name=MARKUP)).to_be_visible()
    expect(page.get_by_role("row", name="Seated").first).to_have_text("Seated (h:min)––––––1:30")
    today = page.get_by_role("cell", name="1:30").bounding_box()
    assert today["x"] + today["width"] < page.viewport_size["width"]
    expect(page.get_by_role("main")).to_contain_text("Breathing is faster than usual.")
    assert fits_the_screen(page)
    assert len(re.findall(rb"/Type\s*/Page\b", page.pdf(format="A4"))) == 1
    press(page, "Earlier")
    expect(page.get_by_role("main")).to_contain_text("no record of them in this week")


def test_people_and_set_up(start_app, seat, open_page):
    seat.results |= {
        "people": [PERSON],
        "limits": {
            "rules": msgspec.to_builtins({name: kind.rule for name, kind in KINDS.items()}),
            "titles": {name: kind.title for name, kind in KINDS.items()},
        },
        "calibrate": Exception("The chair was not still."),
        "test_alert": [{"name": "Ola", "ok": False, "message": "ntfy refused it."}],
    }
    page = open_page(f"{start_app().url}#/seat/lounge/people")
    sheet = page.get_by_role("dialog")
    page.get_by_label("Name (a known").fill("أمينة")
    page.get_by_label("Weight", exact=True).check()
    page.get_by_label("Weight on the seat").fill("61.5")
    press(page, "Enrol")
    seat.heard("enrol", name="أمينة", weight_kg=61.5, sittings=0, fingerprint=False)
    press(page, f"Rename {MARKUP}")
    sheet.get_by_label("New name").fill("Zoë")
    seat.stand(alarm())  # can be answered with the question still open
    press(page, "Acknowledge")
    seat.heard("acknowledge", by="Caregiver")
    seat.stand()
    press(sheet, "Save")
    seat.heard("rename", person_id="p1", name="Zoë")
    expect(sheet).to_be_hidden()
    press(page, "That was not them")
    sheet.get_by_label("Someone else").check()
    press(sheet, "Save")
    seat.heard("correct", person_id=None, sitting_id="s1")
    expect(sheet).to_be_hidden()
    press(page, f"Remove {MARKUP}")
    page.keyboard.press("Enter")  # lands on Cancel
    expect(page.get_by_role("button", name=f"Remove {MARKUP}")).to_be_focused()
    assert "remove" not in [command["command"] for command in seat.commands]
    page.keyboard.press("Enter")
    press(sheet, "Remove for good")
    seat.heard("remove", person_id="p1")

    open_tab(page, "Set-up")
    press(page, "Send a test alert")
    expect(page.get_by_role("main")).to_contain_text("Ola: ntfy refused it.")
    page.get_by_text("Cuff reading").click()
    page.get_by_label("Systolic").fill("132")
    page.get_by_label("Diastolic").fill("84")
    press(page, "Start")
    seat.heard("calibrate", step="cuff", systolic_mmhg=132, diastolic_mmhg=84)
    expect(page.get_by_text("The chair was not still.")).to_be_visible()
    page.get_by_role("combobox", name="For").select_option(label=MARKUP)
    expect(page.get_by_text("Sensor fault")).to_be_hidden()
    rule = page.locator("details", has_text="Fast breathing")
    rule.locator("summary").click()
    rule.get_by_label("Limit").fill("28")
    press(rule, "Save")
    seat.heard("limits", person_id="p1", changes={"breathing_fast": {"limit": 28}})
    assert fits_the_screen(page)


def test_signing_in_and_being_signed_out(start_app, seat, state, open_page, clock):
    Password.of("the right one").save(state)
    page = open_page(f"{start_app(clock).url}#/seat/lounge", "desktop")
    page.get_by_label("Your name").fill("Ola")
    for password, words in (("a wrong one", "not the password"), ("the right one", "Sitter A")):
        page.get_by_label("Password").fill(password)
        press(page, "Sign in")
        expect(page.get_by_role("main")).to_contain_text(words)
    seat.stand(alarm())
    expect(page.get_by_role("button", name="Acknowledge")).to_be_visible()
    clock.jump_wall(31 * 86_400)
    expect(page.get_by_text("An alarm was waiting for an answer")).to_be_visible()
    assert page.get_by_role("button", name="Silence").is_visible()  # so it is sounding already
    expect(page.get_by_label("Your name")).to_have_value("Ola")
    expect(page.locator("body")).not_to_contain_text("Sitter A")


@pytest.mark.parametrize("screen", ["phone", "desktop"])
def test_all_is_not_quiet_until_an_incident_is_closed(start_app, seat, open_page, screen):
    fall = alarm(title="Possible fall", person=MARKUP, raised_at=stamp(-400), cause="unseen")
    seat.stand(incidents=[fall])
    page = open_page(start_app().url, screen)
    main, strip = page.get_by_role("main"), page.locator(".incident")
    expect(strip).to_contain_text(f"Possible fall{MARKUP} · Lounge · 6 min agoNobody has said")
    expect(main.get_by_role("heading", level=1)).to_have_text("1 chair needs a look")
    press(strip, "I am going")
    seat.heard("acknowledge", alarm="a1")
    seat.stand(incidents=[fall | {"responder": "Ola", "responding_since": stamp()}])
    expect(strip).to_contain_text("Ola is responding, since")
    assert fits_the_screen(page)

    page.get_by_role("link", name="Lounge").click()
    expect(page.locator(".seat-heading")).to_contain_text("Possible fall · still open")
    press(strip, "Close incident")
    page.get_by_label("A false alarm").check()
    page.get_by_label("Note").fill(" The cat. ")
    press(page, "Close it")
    seat.heard("close", alarm="a1", outcome="false", note="The cat.", by="Caregiver")
    seat.stand(incidents=[])
    page.get_by_role("link", name="All chairs").click()
    expect(main).to_contain_text("All is quiet")
    expect(strip).to_have_count(0)


def test_the_sitters_condition_in_plain_words(start_app, seat, open_page):
    page = open_page(start_app().url)
    bent = {"slumped": True, "posture": "forward"}
    for fields, headline, doing, status in (
        ({"condition": "unknown"}, "Cannot tell how 1 sitter is", "Upright", "Cannot tell how"),
        ({}, "All is quiet", "Upright", "No alarms"),  # these two as from release 0.1
        (bent, "1 chair needs a look", "Slumped forward", "Slumping forward"),
        (bent | {"condition": "asking"}, "Checking in…", "Checking in…", "Checking in…"),
        (bent | {"condition": "well"}, "All is quiet", "Leaning forward", "No alarms"),
        (bent | {"condition": "unknown", "position": "sliding"}, "Cannot tell", "Slid", "Cannot"),
        (
            bent | {"condition": "unresponsive", "concern": "sliding"},
            "a look",
            "Not",
            "Sliding out",
        ),
        ({"condition": "from_a_later_release"}, "Cannot tell", "Upright", "Cannot tell how"),
        ({"condition": "unresponsive"}, "a look", "Not responding", "Not responding"),
        ({"condition": "asking", "occupied": False}, "Checking in…", "Checking in…", "Checking"),
    ):
        seat.reading = reading(**fields)
        expect(page.locator(".seat-card .chips")).to_contain_text(status)
        expect(page.locator(".seat-card .about")).to_contain_text(doing)
        expect(page.get_by_role("heading", level=1)).to_contain_text(headline)

    seat.reading = reading(condition="asking", concern="sliding", slumped=True)
    seat.say("event", {"event": "fall_warning", "cause": "sliding"})
    page.get_by_role("link", name="Lounge").click()
    for words in ("because they are sliding towards the edge", "Sliding warning"):
        expect(page.get_by_role("main")).to_contain_text(words)
    expect(page.get_by_role("main")).not_to_contain_text("Slump")


def test_pauses_in_the_history_and_on_the_printout(start_app, seat, open_page):
    day = care_day(datetime.now().astimezone().date()) | {"breathing_pauses": 17}
    seat.results |= {"people": [], "care": [day], "history": partial(history, breathing_pauses=2)}
    page = open_page(f"{start_app().url}#/seat/lounge/history")
    expect(page.get_by_role("img", name="Pauses in breathing: 6 that ended")).to_be_visible()
    open_tab(page, "Care")
    expect(page.get_by_role("row", name="Pauses")).to_have_text("Pauses in breathing––––––17")


def test_the_limits_page_sends_only_what_was_changed_on_it(start_app, seat, open_page):
    rules = msgspec.to_builtins({name: kind.rule for name, kind in KINDS.items()})
    rules["no_breathing"]["hours"] = "7:00 - 22:00"
    titles = {name: kind.title for name, kind in KINDS.items()}
    seat.results |= {"people": [], "limits": {"rules": rules, "titles": titles}}
    page = open_page(f"{start_app().url}#/seat/lounge/set-up")
    expect(page.locator("summary", has_text="Many pauses")).to_contain_text("15 pauses an hour")
    rule = page.locator("details", has_text="No breathing detected")
    rule.locator("summary").click()
    press(rule, "Save")
    expect(rule).to_contain_text("Nothing was changed.")
    rules["no_breathing"]["delay_s"] = 45  # somebody else has changed it meanwhile
    rule.get_by_label("The chair sounds too").uncheck()
    press(rule, "Save")
    seat.heard("limits", changes={"no_breathing": {"sound": False}})
    expect(rule).to_contain_text("after 45 s")
    rule.get_by_label("Priority").select_option("medium")
    press(rule, "Save")
    seat.heard("limits", changes={"no_breathing": {"priority": "medium"}})
