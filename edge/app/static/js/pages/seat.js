// The frame around one seat's tabs.

import { ask, request } from "../api.js";
import { h, patch } from "../dom.js";
import { contactWith, state } from "../live.js";
import { button, note } from "../parts/controls.js";
import { icon } from "../parts/icons.js";
import { incidentStrips } from "../parts/incidents.js";
import { openSheet } from "../parts/sheet.js";
import { chips } from "../parts/status.js";
import { caregiver } from "../preferences.js";
import { sixtieths } from "../words.js";
import { alarmsTab } from "./alarms.js";
import { careTab } from "./care.js";
import { historyTab } from "./history.js";
import { nowTab } from "./now.js";
import { peopleTab } from "./people.js";
import { setUpTab } from "./set-up.js";

// Each tab is made from the seat's id, and gives { node, update(seat)? }.
const TABS = new Map([
  ["now", ["Now", "chair", nowTab]],
  ["alarms", ["Alarms", "bell", alarmsTab]],
  ["history", ["History", "chart", historyTab]],
  ["care", ["Care", "care", careTab]],
  ["people", ["People", "person", peopleTab]],
  ["set-up", ["Set-up", "sliders", setUpTab]],
]);

const OUT_OF_TOUCH = {
  offline: "This chair is offline, and cannot send an alarm. Check its power and its network.",
  silent: "This chair has stopped sending readings, and may not raise an alarm. Restart it.",
};

export function seatPage(seatId, wanted) {
  const current = TABS.has(wanted) ? wanted : "now";
  const [label, , makeTab] = TABS.get(current);
  const heading = h("div.seat-heading");
  const notices = h("div.stack.notices");
  const body = h("div");
  const link = ([key, [text, iconName]]) =>
    h(
      "a",
      { href: `#/seat/${seatId}/${key}`, "aria-current": key === current && "page" },
      icon(iconName),
      text,
    );
  const nav = h("nav.tabs", { "aria-label": "This chair" }, [...TABS].map(link));
  const name = () => state.seats.get(seatId)?.name ?? seatId;
  let tab = null;

  function update() {
    const seat = state.seats.get(seatId);
    patch(
      heading,
      h("a.up", { href: "#/", "aria-label": "All chairs" }, icon("back")),
      h("h1", h("bdi", name())),
      h("p.chips", seat && chips(seat)),
    );
    const unknown = state.listed && note("info", "The app knows no chair by this name.");
    patch(notices, seat ? [lostNotice(seat), incidentStrips(seatId), pauseNotice(seat)] : unknown);
    body.hidden = !seat;
    if (!seat || !state.detail) return;
    if (!tab) body.append((tab = makeTab(seatId)).node);
    tab.update?.(seat);
  }

  return {
    node: h("div.seat", heading, nav, notices, body),
    seat: seatId,
    readings: current === "now",
    title: () => `${name()}: ${label}`,
    update,
  };
}

function lostNotice(seat) {
  const text = OUT_OF_TOUCH[contactWith(seat)];
  const work = async () => {
    const reply = await request("DELETE", `seats/${seat.id}`);
    location.hash = "#/";
    return reply;
  };
  const forget = () =>
    openSheet(
      `Forget ${seat.name}?`,
      { submit: "Forget it", tone: "danger", work },
      h(
        "p",
        "Do this for a chair that is no longer in use. Its alarm ends, and it comes back by itself if it sends readings again.",
      ),
    );
  return (
    text &&
    h("div.strip.lost", icon("lost"), h("p", text), button("button", "Forget this chair", forget))
  );
}

function pauseNotice(seat) {
  const { pause_left_s: left, paused_by: by } = state.detail ?? {};
  if (!left) return null;
  const resume = () => ask(seat.id, "pause", { seconds: 0, by: caregiver() });
  return h(
    "div.strip.medium",
    { "data-key": "pause" },
    icon("pause"),
    h(
      "p",
      "Alarms paused",
      by && [" by ", h("bdi", by)],
      ". ",
      h("strong", { role: "timer" }, sixtieths(left)),
      " left.",
    ),
    button("button", "Resume", resume),
  );
}
