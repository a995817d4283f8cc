// Every seat, the worst first.

import { h, morph, patch } from "../dom.js";
import { state } from "../live.js";
import { note } from "../parts/controls.js";
import { figure } from "../parts/figure.js";
import { icon } from "../parts/icons.js";
import { incidentStrips } from "../parts/incidents.js";
import { cannotTell, chips, doing, isAsking, isLive, verdict, who } from "../parts/status.js";
import { count, duration, number } from "../words.js";

const collator = new Intl.Collator(undefined, { numeric: true });

export function overviewPage() {
  const heading = h("div.page-heading");
  const incidents = h("div.stack.incidents");
  const list = h("ul.seats");
  const cards = new Map();

  /** With hundreds of seats, only those that changed are built again. */
  function cardOf(seat) {
    const { node, shown, connection } = cards.get(seat.id) ?? {};
    if (shown === seat && connection === state.connection && node.isConnected) return node;
    const fresh = node?.isConnected ? morph(node, seatCard(seat)) : seatCard(seat);
    cards.set(seat.id, { node: fresh, shown: seat, connection: state.connection });
    return fresh;
  }

  function update() {
    const seats = state.listed ? [...state.seats.values()] : [];
    seats.sort((a, b) => a.rank - b.rank || collator.compare(a.name, b.name));
    const [headline, detail] = summary(seats);
    patch(
      heading,
      h("h1", headline),
      h("p.quiet", detail),
      state.app?.problems.map((text) => note("bad", text)),
    );
    patch(incidents, incidentStrips());
    patch(list, seats.map(cardOf));
  }

  return { node: h("div", heading, incidents, list), title: () => "Chairs", update };
}

function summary(seats) {
  if (state.connection === "lost" || state.app?.broker_fault) {
    return ["Not connected", "Until this is back, check on people in person."];
  }
  if (!state.listed) return ["Connecting…", ""];
  if (!seats.length) {
    return [
      "No chairs yet",
      "A chair appears here once it is running and uses the same MQTT broker.",
    ];
  }
  const troubled = seats.filter((seat) => verdict(seat).trouble).length;
  const tally = (words, holds) => {
    const n = seats.filter(holds).length;
    return n > 0 ? `, ${n} ${words}` : "";
  };
  // The app's own faults belong to no chair.
  const ailing = state.app?.problems.length || state.alarms.some((alarm) => !alarm.seat);
  const otherwise = ailing ? "The app needs a look" : calmHeadline(seats);
  return [
    troubled ? `${count(troubled, "chair needs", "chairs need")} a look` : otherwise,
    count(seats.length, "chair") +
      tally("in use", (seat) => isLive(seat) && seat.occupied) +
      tally("with an open incident", (seat) => seat.incident) +
      tally("paused", (seat) => seat.paused) +
      tally("with a notice", (seat) => seat.alarm?.priority === "low"),
  ];
}

function calmHeadline(seats) {
  if (seats.some(isAsking)) return "Checking in…";
  const unsure = seats.filter(cannotTell).length;
  return unsure ? `Cannot tell how ${count(unsure, "sitter is", "sitters are")}` : "All is quiet";
}

function seatCard(seat) {
  const seated = isLive(seat) && seat.occupied;
  const vital = (name, label, value) =>
    h("span.vital", icon(name), h("strong", number(value)), h("span", label));
  return h(
    "li",
    { "data-key": seat.id },
    h(
      `a.card.seat-card.${verdict(seat).tone}`,
      { href: `#/seat/${seat.id}` },
      figure(seat),
      h(
        "div.about",
        h("h2", h("bdi", seat.name)),
        h("p.who", h("bdi", who(seat))),
        h("p.quiet", doing(seat), seated && seat.seated_s >= 60 && ` · ${duration(seat.seated_s)}`),
      ),
      h("p.chips", chips(seat)),
      seated &&
        h(
          "p.vitals",
          vital("breath", "breaths/min", seat.respiration_bpm),
          vital("heart", "beats/min", seat.heart_bpm),
        ),
    ),
  );
}
