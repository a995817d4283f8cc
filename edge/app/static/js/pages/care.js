// One person's week, on the screen and as a page to take to a doctor.

import { ask, listPeople } from "../api.js";
import { h } from "../dom.js";
import { state } from "../live.js";
import { button, loader, note, options, replace, stepper, table } from "../parts/controls.js";
import { icon } from "../parts/icons.js";
import { MEASUREMENTS } from "../tables.js";
import * as words from "../words.js";

const whole = (value) => words.number(value);
const tenths = (value) => words.number(value, 1);
const hours = (seconds) =>
  seconds == null ? words.NONE : words.sixtieths(Math.round(seconds / 60));
const MEASURES = [
  {
    field: "seated_s",
    name: "Seated (h:min)",
    show: hours,
    tile: "Seated a day",
    long: words.duration,
  },
  { field: "longest_sitting_s", name: "Longest sitting", show: hours },
  { field: "sit_to_stands", name: "Stood up", show: whole, tile: "Stood up", unit: "a day" },
  { field: "rise_s", name: "Time to rise (s)", show: tenths, tile: "Time to rise", unit: "s" },
  { field: "weight_shifts", name: "Weight shifts", show: whole },
  ...MEASUREMENTS.filter(({ daily }) => daily).map(({ aggregate, unit, decimals, daily }) => ({
    field: aggregate,
    name: daily.row,
    show: (value) => words.number(value, decimals),
    tile: daily.average,
    unit,
  })),
  { field: "breathing_pauses", name: "Pauses in breathing", show: whole },
];
const CAVEAT =
  "Averages leave out today, unless it is the only day. " +
  "Measured by a chair, only while the person sat in it. It is not a medical device, and these " +
  "figures are not a diagnosis. Oxygen is uncalibrated. Weight on the seat is less than body " +
  "weight while the feet are on the floor. The pulse's rhythm is judged only while they keep " +
  "still, so 0 minutes does not rule out an irregular one. Pauses in breathing are those that " +
  "ended by themselves; the chair misses some, and this is not a sleep study.";

export function careTab(seatId) {
  let weeksBack = 0;
  const report = h("div.stack.report");
  const load = loader(report, fetchWeek, replace);
  const person = h("select", { "aria-label": "Person", onchange: load });
  const steps = stepper((back) => {
    weeksBack = back;
    steps.label.textContent = back ? `${words.count(back, "week")} earlier` : "The last 7 days";
    load();
  });

  async function fetchWeek() {
    const back = weeksBack;
    if (!person.length) {
      const people = (await listPeople(seatId)).map(({ id, name }) => [id, name]);
      person.replaceChildren(
        ...options([...people, ["", "Unnamed sitters"]], state.seats.get(seatId)?.person_id),
      );
    }
    const name = person.selectedOptions[0].textContent;
    const asked = { person_id: person.value || null, days: Math.min(366, 7 * (back + 1) + 1) };
    const { result } = await ask(seatId, "care", asked);
    return weekReport(name, state.seats.get(seatId), weekOf(result, back));
  }

  steps.go(0);
  const print = button("button", [icon("print"), "Print for a doctor"], () => window.print());
  return { node: h("div.stack", h("div.toolbar", person, steps.node, print), report) };
}

/** Seven days, each with its date and whatever the chair has for it. */
function weekOf(days, back) {
  const dated = new Map(days.map((day) => [+new Date(`${day.day}T00:00`), day]));
  const last = new Date(Math.max(words.midnight(), ...dated.keys())); // the chair may be a day ahead
  return [-6, -5, -4, -3, -2, -1, 0].map((offset) => {
    const date = words.midnight(offset - 7 * back, last);
    const day = dated.get(+date) ?? {};
    return { ...day, date, breathing_pauses: words.pausesIn(day) };
  });
}

function weekReport(name, seat, week) {
  const recorded = week.filter((day) => day.day);
  const heading = h(
    "header",
    h("h2", h("bdi", name)),
    h(
      "p.quiet",
      `${words.fullDate(week[0].date)} to ${words.fullDate(week[6].date)} · `,
      h("bdi", seat?.name),
      seat?.simulated && " · Simulated data",
    ),
  );
  if (!recorded.length)
    return [heading, note("info", "The chair has no record of them in this week.")];
  const finished = recorded.filter(({ date }) => date < words.midnight());
  const rows = MEASURES.map(({ field, name, show }) => [
    name,
    ...week.map((day) => show(day[field])),
  ]);
  return [
    heading,
    recorded.map((day) =>
      day.notices.map((text) => note("warn", h("strong", `${words.dayName(day.date)}: `), text)),
    ),
    h(
      "div.averages",
      MEASURES.filter(({ tile }) => tile).map((measure) =>
        averageTile(measure, finished.length ? finished : recorded),
      ),
    ),
    h(
      "section.card.stack",
      h("h3", "Day by day"),
      table(
        "Day by day",
        ["Measure", ...week.map(({ date }) => `${words.weekday(date)} ${date.getDate()}`)],
        rows,
      ),
    ),
    h("div.columns", postureCard(recorded), alarmsCard(recorded)),
    h("p.quiet.caveat", CAVEAT),
  ];
}

function averageTile({ field, tile, show, long = show, unit }, days) {
  const value = words.mean(days.map((day) => day[field]));
  return h(
    "section.card.tile",
    h("h3", tile),
    h("p.value", long(value), " ", value != null && h("small", unit)),
  );
}

function postureCard(days) {
  const seconds = (posture) => words.sum(days.map((day) => day.posture_s[posture]));
  const total = words.sum(Object.keys(words.POSTURES).map(seconds));
  const row = ([posture, name]) => {
    const share = seconds(posture) / total;
    return h(
      "li",
      h("span", name),
      h("progress", { value: share, "aria-hidden": "true" }),
      h("span", `${Math.round(100 * share)} %`),
    );
  };
  return h(
    "section.card.stack",
    h("h3", "Posture"),
    total
      ? h("ul.shares", Object.entries(words.POSTURES).map(row))
      : h("p.quiet", "Nothing was measured."),
  );
}

function alarmsCard(days) {
  const rows = days.flatMap((day) =>
    Object.entries(day.alarms).map(([title, times]) =>
      h(
        "li",
        h("span", title, times > 1 && ` × ${times}`),
        h("span.quiet", words.dayName(day.date)),
      ),
    ),
  );
  return h(
    "section.card.stack",
    h("h3", "Alarms"),
    rows.length ? h("ul.rows", rows) : h("p.quiet", "There were none."),
  );
}
