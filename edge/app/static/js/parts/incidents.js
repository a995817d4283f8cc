// Open incidents: emergencies that stay on the page, answered or not, until somebody closes them.

import { ask } from "../api.js";
import { h } from "../dom.js";
import { state } from "../live.js";
import { caregiver } from "../preferences.js";
import { duration, when } from "../words.js";
import { button, dotted, field } from "./controls.js";
import { icon } from "./icons.js";
import { openSheet } from "./sheet.js";

const LONGEST_NOTE = 1000;
const ONGOING = ["lasting", "unseen"];
const CAUSES = {
  lasting: "The chair still sees it.",
  ended: "The chair no longer sees it. Close it once you have checked.",
  unseen: "It alerts again unless it is closed.",
  lapsed: "It is from before the chair was last off, and will not alert again.",
};

export const OUTCOMES = { real: "A real emergency", false: "A false alarm" };

/** Of one seat, or without an id of them all. */
export const incidentStrips = (seatId) =>
  state.incidents.filter(({ seat }) => !seatId || seat === seatId).map(strip);

function strip(incident) {
  const { id, seat, age_s: age } = incident;
  const facts = [
    incident.person && h("bdi", incident.person),
    h("bdi", incident.place),
    age != null && (age < 60 ? "just now" : `${duration(age)} ago`),
  ];
  // While the alarm itself waits, the banner's Acknowledge says the same.
  const waiting = state.alarms.some((a) => a.seat === seat && a.id === id && !a.acknowledged_at);
  const wanted = !incident.responder && !waiting && ONGOING.includes(incident.cause);
  const go = () => ask(seat, "acknowledge", { alarm: id, by: caregiver() });
  return h(
    "article.incident",
    { "data-key": `${seat}/${id}` },
    icon("alarm"),
    h(
      "div.what",
      h("h2", `Still open: ${incident.title}`),
      h("p", dotted(facts)),
      h("p", h("strong", responder(incident)), " ", CAUSES[incident.cause]),
    ),
    h(
      "div.actions",
      wanted && button("button", "I am going", go),
      button("button", "Close incident", () => askOutcome(incident)),
    ),
  );
}

function responder({ responder: name, responding_since: since, cause }) {
  if (!name) return ONGOING.includes(cause) && "Nobody has said that they are going.";
  return [h("bdi", name), " is responding", since && `, since ${when(since)}`, "."];
}

function askOutcome(incident) {
  const work = ({ outcome, note }) =>
    ask(incident.seat, "close", {
      alarm: incident.id,
      outcome,
      note: note.trim() || null,
      by: caregiver(),
    });
  const choice = ([value, label]) =>
    h("label.tick", h("input", { type: "radio", name: "outcome", value, required: true }), label);
  openSheet(
    `${incident.title}: ${incident.person ?? incident.place}`,
    { submit: "Close it", work },
    h("p.quiet", "Close it only once you know that they are safe. What was it?"),
    Object.entries(OUTCOMES).map(choice),
    field("Note (optional)", h("input", { name: "note", maxlength: LONGEST_NOTE })),
  );
}
