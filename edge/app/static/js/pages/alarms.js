// A seat's standing alarms, the pause, and the log.

import { ask, request } from "../api.js";
import { h, patch } from "../dom.js";
import { state } from "../live.js";
import { acknowledgeButton } from "../parts/alerts.js";
import { button, card, chip, entry, loader, note } from "../parts/controls.js";
import { OUTCOMES } from "../parts/incidents.js";
import { caregiver } from "../preferences.js";
import { duration, midnight, PRIORITIES, wait, when } from "../words.js";

const PAUSES_S = [120, 600, 1800, 3600];
const LOG_DAYS = 30;

export function alarmsTab(seatId) {
  const standing = h("div");
  const log = h("div.stack");
  const loadLog = loader(log, () => fetchLog(seatId));
  const pause = (seconds) =>
    button("button", duration(seconds), () => ask(seatId, "pause", { seconds, by: caregiver() }), {
      "aria-label": `Pause for ${duration(seconds)}`,
    });
  let shown = null;

  function update(seat) {
    const alarms = state.alarms.filter((alarm) => alarm.seat === seatId);
    const rows = alarms.map((alarm) =>
      alarmEntry(alarm, !alarm.acknowledged_at && acknowledgeButton(alarm)),
    );
    patch(standing, rows.length ? h("ul.rows", rows) : h("p.quiet", "There are none."));
    const incidents = state.incidents.filter((incident) => incident.seat === seatId);
    const signature = JSON.stringify([seat.contact, alarms, incidents.map(({ id }) => id)]);
    if (signature !== shown) loadLog();
    shown = signature;
  }

  const node = h(
    "div.columns",
    h(
      "div.stack",
      card("Current alarms", standing),
      card(
        "Pause alarms",
        h(
          "p.quiet",
          "For while you are helping someone. The pause ends by itself, and a new urgent alarm still sounds.",
        ),
        h("div.pauses", PAUSES_S.map(pause)),
      ),
    ),
    card(`The last ${LOG_DAYS} days`, log),
  );
  return { node, update };
}

/** The chair logs its own alarms, and the app those about a chair that it lost. */
async function fetchLog(seatId) {
  const start = midnight(-LOG_DAYS);
  const [own, chair] = await Promise.all([
    request("GET", `alarms?days=${LOG_DAYS}`),
    ask(seatId, "history", { start, bucket_s: LOG_DAYS * 86_400 }).catch((error) => ({ error })),
  ]);
  const alarms = [
    ...own.alarms.filter(({ subject }) => subject === seatId || subject === null),
    ...(chair.result?.alarms ?? []),
  ].sort((a, b) => new Date(b.raised_at) - new Date(a.raised_at));
  const incidents = new Map(chair.result?.incidents?.map((incident) => [incident.id, incident]));
  return [
    chair.error && note("warn", `The chair's own log is missing here. ${chair.error.message}`),
    alarms.length > 0 &&
      h(
        "ul.rows",
        alarms.map((alarm) => alarmEntry(alarm, closing(incidents.get(alarm.id)))),
      ),
    !alarms.length && !chair.error && h("p.quiet", "There have been no alarms."),
  ];
}

function closing(incident) {
  if (!incident) return null;
  if (!incident.outcome) return h("p", "Still open");
  const by = h("bdi", incident.closed_by);
  const said = incident.note && [": ", h("bdi", incident.note)];
  return h("p", OUTCOMES[incident.outcome], ", closed by ", by, said);
}

function alarmEntry(alarm, footer) {
  const priority = alarm.priority in PRIORITIES ? alarm.priority : "high";
  return entry(
    alarm.id,
    alarm.title,
    chip(priority, null, PRIORITIES[priority]),
    h(
      "p.quiet",
      alarm.raised_at && when(alarm.raised_at),
      alarm.person && [" · ", h("bdi", alarm.person)],
    ),
    h("p", outcome(alarm)),
    footer,
  );
}

function outcome(alarm) {
  const after = (moment) => {
    const seconds = (new Date(moment) - new Date(alarm.raised_at)) / 1000;
    return alarm.raised_at && seconds >= 0 ? ` after ${wait(seconds)}` : "";
  };
  if (alarm.acknowledged_at) {
    const by = h("bdi", alarm.acknowledged_by ?? "someone");
    const held = alarm.held && ". The chair has not confirmed it yet";
    return ["Acknowledged by ", by, after(alarm.acknowledged_at), held];
  }
  return alarm.cleared_at ? `Ended by itself${after(alarm.cleared_at)}` : "Not yet answered";
}
