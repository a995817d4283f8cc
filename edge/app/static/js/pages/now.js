// A seat as it is this second.

import { ask } from "../api.js";
import { h, patch } from "../dom.js";
import { state } from "../live.js";
import { chairPicture } from "../parts/chair.js";
import { trace } from "../parts/charts.js";
import { button, card, chip, note } from "../parts/controls.js";
import { correctSitting } from "../parts/correction.js";
import { figure } from "../parts/figure.js";
import { icon } from "../parts/icons.js";
import { cannotTell, doing, isAsking, isLive, verdict, who } from "../parts/status.js";
import { MEASUREMENTS } from "../tables.js";
import { count, duration, eventName, NONE, number, sentence, when } from "../words.js";

const FINDINGS = {
  premature_beats: "some early beats",
  bigeminy: "every second beat is early",
  fast: "fast",
  slow: "slow",
};
const HEART_SOURCES = {
  armrest: "From the armrest sensor",
  seat: "From the seat, without contact",
};
const CONCERNS = {
  no_heartbeat: "it cannot feel their heartbeat",
  breathing_pause: "their breathing has paused",
  gasping: "their breaths are far apart",
  slump: "they have sunk forward",
  sliding: "they are sliding towards the edge",
  collapsed: "they are bent over and still",
  fall: "they left it in an unusual way",
};
// What a measurement's tile holds beneath its number.
const EXTRAS = {
  respiration_bpm: ({ breathing_trace: wave = [] }) => wave.length > 1 && trace(wave),
  heart_bpm: ({ heart_bpm: rate, heart_source: source }) =>
    rate != null && source && h("p.quiet", heartSource(source)),
  spo2_pct: (values) =>
    values.spo2_pct != null && !values.spo2_calibrated && chip("outline", null, "Uncalibrated"),
};
const RHYTHM_TILE_AT = 3;

export function nowTab() {
  const node = h("div.now");
  let shown = [];
  function update(seat) {
    const sources = [seat, state.reading, state.detail, state.connection];
    if (sources.every((source, index) => source === shown[index])) return;
    shown = sources;
    const reading = (isLive(seat) && state.reading) || { values: {}, reasons: {}, stale: true };
    node.classList.toggle("stale", !isLive(seat));
    patch(
      node,
      sitterCard(seat, reading),
      h("div.tiles", tiles(seat, reading)),
      healthCard(seat, state.detail.health),
      eventsCard(state.detail.events),
    );
  }
  return { node, update };
}

function sitterCard(seat, { values, reasons }) {
  const { occupied, seated_s: seated } = values;
  const why = CONCERNS[values.concern];
  const lines = [
    isAsking(seat) &&
      `The chair is chiming${why ? ` because ${why}` : ""}. It raises an alarm if they do not answer.`,
    cannotTell(seat) && "The chair cannot make out their breathing just now",
    occupied && seated != null && `Since ${when(Date.now() - seated * 1000)} · ${duration(seated)}`,
    values.turn && `Turned to their ${values.turn}`,
    reasons.occupied && sentence(reasons.occupied),
    occupied && reasons.person && `No name: ${reasons.person}`,
    occupied && reasons.posture && `No posture: ${reasons.posture}`,
  ];
  const correct = () => correctSitting(seat.id, null);
  return h(
    `section.card.sitter.${verdict(seat).tone}`,
    figure(seat),
    h(
      "div.about",
      h("h2.who", h("bdi", who(seat))),
      h("p.doing", doing(seat)),
      lines.map((line) => line && h("p.quiet", line)),
      occupied &&
        button("button.link", seat.person ? "That is not them" : "Say who this is", correct),
    ),
    chairPicture(values.pads ?? {}),
  );
}

function tiles(seat, { values, reasons, stale }) {
  const tile = (field, iconName, title, shown, unit, ...extra) => {
    const missing = values[field] == null;
    const why = stale ? "no live reading" : (reasons[field] ?? "this chair does not report it");
    return h(
      "section.card.tile",
      { "data-key": field },
      h("h2", icon(iconName), title),
      missing
        ? h("p.value.missing", { "aria-hidden": "true" }, NONE)
        : h("p.value", shown, " ", h("small", unit)),
      missing && h("p.quiet", sentence(why)),
      extra,
    );
  };
  const numbers = MEASUREMENTS.filter(({ card }) => card).map(({ field, unit, decimals, card }) => {
    const fields = card.second_field ? [field, card.second_field] : [field];
    const shown = fields.map((name) => number(values[name], card.tile_decimals ?? decimals));
    const caveat = () => card.caveat && chip("outline", null, sentence(card.caveat));
    const extra = (EXTRAS[field] ?? caveat)(values);
    return tile(field, card.icon, card.title, shown.join("/"), unit, extra);
  });
  const word = values.af ? "Irregular" : "Regular";
  const rhythm = tile("af", "pulse", "Rhythm", word, "", rhythmExtras(seat, values));
  return [...numbers.slice(0, RHYTHM_TILE_AT), rhythm, ...numbers.slice(RHYTHM_TILE_AT)];
}

const heartSource = (source) => HEART_SOURCES[source] ?? `From ${source.replaceAll("_", " ")}`;

function rhythmExtras(seat, values) {
  const findings = (values.rhythm ?? []).map((finding) => FINDINGS[finding] ?? finding);
  const checked = state.detail.events.find(({ event }) => event === "rhythm_checked");
  return [
    findings.length > 0 && h("p.quiet", sentence(findings.join(", "))),
    checked && h("p.quiet", `Checked ${when(checked.time)}: ${checkOutcome(checked)}`),
    values.occupied &&
      button("button.link", "Check the rhythm", () => ask(seat.id, "check_rhythm")),
  ];
}

function checkOutcome({ af, reason }) {
  if (af == null) return reason ?? "no answer";
  return af ? "irregular" : "regular";
}

function healthCard(seat, health) {
  const parts = Object.entries(health.parts);
  const faults = parts.filter(([, fault]) => fault != null);
  const working = parts.filter(([, fault]) => fault == null).map(([name]) => name);
  const summary = isLive(seat)
    ? `${count(working.length, "part")} working`
    : "Parts that worked when last heard";
  return card(
    "Sensors",
    faults.map(([name, fault]) => note("bad", h("strong", name), `: ${fault}`)),
    health.calibrated === false &&
      note(
        "warn",
        "This chair is not calibrated. ",
        h("a", { href: `#/seat/${seat.id}/set-up` }, "Calibrate it"),
        ".",
      ),
    health.contacts === 0 &&
      note(
        "warn",
        "This chair has no contacts, so its alarms reach a phone only while this app is open.",
      ),
    seat.simulated &&
      note("info", "These readings are simulated or replayed, not from a real chair."),
    working.length > 0 &&
      h(
        "details",
        h("summary", summary),
        h(
          "p.chips",
          working.map((name) => chip("idle", "ok", name)),
        ),
      ),
    !parts.length && h("p.quiet", "This chair does not report on its parts."),
  );
}

function eventsCard(events) {
  const row = (event) =>
    h("li", h("span", eventName(event)), h("time.quiet", when(event.time)));
  return card(
    "Just now",
    events.length
      ? h("ul.rows", events.slice(0, 5).map(row))
      : h("p.quiet", "Nothing has happened since the app started."),
  );
}
