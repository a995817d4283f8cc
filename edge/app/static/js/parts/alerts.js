// What stays at the top of every page: a lost connection, and the alarms that stand.

import { ask, request } from "../api.js";
import { h, patch } from "../dom.js";
import { state } from "../live.js";
import { caregiver } from "../preferences.js";
import { ring, soundAllowed } from "../sound.js";
import { count, PRIORITIES, when } from "../words.js";
import { button, dotted } from "./controls.js";
import { icon } from "./icons.js";

const LOST_BEFORE_SOUND_MS = 30_000;
const SHOWN_AT_ONCE = 1;
const ROUSING = "They have a few seconds to sit up. If they do not, this alarm will sound.";

let hushedLoss = null;
let announced = new Set();
let expanded = false;

/** Returns the title of the most urgent thing that calls for attention, if there is one. */
export function showAlerts() {
  const waiting = state.alarms.filter((alarm) => !alarm.acknowledged_at);
  const sounding = state.connection === "open" && state.alarms.find((alarm) => alarm.audible);
  ring(sounding?.priority ?? (lossShouldSound() ? lossPriority() : null));
  patch(document.getElementById("banner"), banner(waiting));
  patch(document.getElementById("connection"), connectionBar());
  announce(waiting);
  return state.lostAt === null ? sounding?.title : lossTitle();
}

const signedOut = () => state.connection === "signed_out";
const lossTitle = () => (signedOut() ? "Signed out" : "No connection");
const lossPriority = () => (state.unanswered === "high" ? "high" : "medium");

/** A lost connection often returns by itself. A session never does. */
const lossShouldSound = () =>
  state.lostAt !== null &&
  state.lostAt !== hushedLoss &&
  (signedOut() ||
    state.unanswered !== null ||
    performance.now() - state.lostAt > LOST_BEFORE_SOUND_MS);

function connectionBar() {
  const hush =
    lossShouldSound() && button("button", "Silence", () => void (hushedLoss = state.lostAt));
  const bar = (title, text) =>
    h("div.lost-bar", h("div", icon("lost"), h("p", h("strong", `${title}.`), " ", text), hush));
  if (state.lostAt === null) {
    const advice = "The app cannot hear any chair, because it has lost the MQTT broker.";
    return state.connection === "open" && state.app?.broker_fault && bar("Nothing is live", advice);
  }
  if (!signedOut()) {
    return bar(lossTitle(), "This device cannot reach the app, so it cannot show new alarms.");
  }
  return state.unanswered
    ? bar(lossTitle(), "An alarm was waiting for an answer. Sign in now to see it.")
    : bar(lossTitle(), "No alarms are shown here until you sign in again.");
}

function banner(waiting) {
  const more = waiting.length - SHOWN_AT_ONCE;
  expanded &&= more > 0;
  const toggle = () => {
    expanded = !expanded;
    showAlerts();
  };
  const notices = waiting.slice(SHOWN_AT_ONCE).filter(({ priority }) => priority === "low").length;
  const rest = [
    more > notices && `${count(more - notices, "more alarm")} waiting`,
    notices > 0 && count(notices, "notice"),
  ];
  const label = expanded ? "Show only the most urgent" : rest.filter(Boolean).join(", and ");
  return [
    (expanded ? waiting : waiting.slice(0, SHOWN_AT_ONCE)).map(alarmBar),
    more > 0 && button("button.more", label, toggle, { "aria-expanded": String(expanded) }),
  ];
}

const keyOf = (alarm) => `${alarm.seat}/${alarm.id}`;
const urgencyOf = (alarm) => (alarm.rousing ? "Watching" : PRIORITIES[alarm.priority]);

function alarmBar(alarm) {
  const place = h("bdi", alarm.place);
  const facts = [
    alarm.person && h("bdi", alarm.person),
    alarm.seat ? h("a", { href: `#/seat/${alarm.seat}` }, place) : place,
    alarm.reminders > 0 && "answered before, and still open",
    alarm.paused && "sound paused",
    alarm.audible && !soundAllowed() && "no sound until you tap this page",
  ];
  return h(
    `article.alarm-bar.${alarm.rousing ? "rousing" : alarm.priority}`,
    { "data-key": keyOf(alarm) },
    h(
      "div",
      icon(alarm.priority === "low" ? "note" : "alarm"),
      h(
        "div.what",
        h("p.priority", urgencyOf(alarm), alarm.raised_at && ` · ${when(alarm.raised_at)}`),
        h("h2", alarm.title),
        h("p.facts", dotted(facts)),
        h("p.text", alarm.rousing ? ROUSING : alarm.text),
      ),
      acknowledgeButton(alarm),
    ),
  );
}

export function acknowledgeButton(alarm) {
  const acknowledge = async (event) => {
    if (event.detail > 1) return null; // a double tap must not answer the next alarm unseen
    const answer = { alarm: alarm.id, by: caregiver() };
    return alarm.from_app
      ? request("POST", "alarms/acknowledge", answer)
      : ask(alarm.seat, "acknowledge", answer);
  };
  return button("button.acknowledge", "Acknowledge", acknowledge);
}

function announce(waiting) {
  const stageOf = (alarm) => `${keyOf(alarm)} ${urgencyOf(alarm)}`;
  const fresh = waiting.find((alarm) => !announced.has(stageOf(alarm)));
  announced = new Set(waiting.map(stageOf));
  const announcer = document.getElementById("announcer");
  if (fresh) announcer.textContent = `${urgencyOf(fresh)}: ${fresh.title}, ${fresh.place}.`;
  else if (!waiting.length) announcer.textContent = "";
}
