// A day, a week or a month of one seat, as charts.

import { ask, listPeople } from "../api.js";
import { h } from "../dom.js";
import { state } from "../live.js";
import { barChart, laneChart, lineChart } from "../parts/charts.js";
import { loader, note, options, replace, segments, stepper, table } from "../parts/controls.js";
import { MEASUREMENTS } from "../tables.js";
import * as words from "../words.js";

const HOUR_MS = 3_600_000;
const PERIODS = {
  day: { days: 1, bucketS: 900 },
  week: { days: 7, bucketS: 7200 },
  month: { days: 30, bucketS: 86_400 },
};
const VITALS = MEASUREMENTS.filter(({ card, charted }) => card && charted);
const CHARTED_EVENTS = ["stood_up", "check_in", "fall_warning", "possible_fall"];

export function historyTab(seatId) {
  let period = "day";
  let span = null;
  const charts = h("div.stack");
  const load = loader(charts, fetchCharts, replace);
  const person = h(
    "select",
    { "aria-label": "Person", onchange: load },
    options([["", "Everyone"]]),
  );
  const steps = stepper((back) => {
    span = spanOf(period, back);
    steps.label.textContent = span.label;
    load();
  });
  const choosePeriod = (value) => {
    period = value;
    steps.go(0);
  };

  async function fetchCharts() {
    const [asked, { bucketS }] = [span, PERIODS[period]];
    await listed;
    const { result } = await ask(seatId, "history", {
      start: new Date(asked.start),
      end: new Date(asked.end),
      bucket_s: bucketS,
      person_id: person.value || null,
    });
    return draw(asked, result);
  }

  // Two people's vitals in one line mean little, so it opens on whoever is sitting.
  const listed = listPeople(seatId).then(
    (people) =>
      person.append(
        ...options(
          people.map(({ id, name }) => [id, name]),
          state.seats.get(seatId)?.person_id,
        ),
      ),
    () => {}, // the charts say why
  );
  steps.go(0);
  const periods = Object.keys(PERIODS).map((key) => [key, words.sentence(key)]);
  const toolbar = h(
    "div.toolbar",
    segments("Period", "period", periods, period, choosePeriod),
    steps.node,
    person,
  );
  return { node: h("div.stack", toolbar, charts) };
}

function spanOf(period, back) {
  const { days } = PERIODS[period];
  const first = words.midnight(1 - days * (back + 1));
  const day = (offset) => +words.midnight(offset, first);
  const hour = (offset) => new Date(first).setHours(offset);
  const edges = Array.from({ length: (days > 1 ? days : 24) + 1 }, (_, n) =>
    days > 1 ? day(n) : hour(n),
  );
  const [every, name] = {
    day: [6, words.clockTime],
    week: [1, words.weekday],
    month: [8, words.shortDate],
  }[period];
  const oneDay = ["Today", "Yesterday"][back] ?? words.dayName(first);
  return {
    start: day(0),
    end: day(days),
    byHour: days === 1,
    slots: edges.slice(1).map((to, index) => ({ from: edges[index], to })),
    ticks: edges
      .slice(0, -1)
      .filter((_, index) => index % every === 0)
      .map((at) => [days > 1 ? at + 12 * HOUR_MS : at, name(at)]),
    label: days > 1 ? `${words.shortDate(first)} – ${words.shortDate(day(days - 1))}` : oneDay,
  };
}

function draw(asked, result) {
  const buckets = result.buckets.map((bucket) => {
    const from = +new Date(bucket.start);
    return { ...bucket, from, to: Math.min(asked.end, from + result.bucket_s * 1000) };
  });
  if (!buckets.length && !result.alarms.length) {
    return note("info", "The chair has no record of this period.");
  }
  const span = { ...asked, gaps: gapsIn(asked, buckets) };
  return [
    result.truncated &&
      note("warn", "This period holds too much to list. Its oldest entries are left out."),
    h(
      "div.charts",
      sittingCard(span, buckets),
      eventsCard(span, result),
      VITALS.map((vital) => vitalCard(span, buckets, vital)),
      pausesCard(span, buckets),
      postureCard(span, buckets),
    ),
    span.gaps.length > 0 &&
      h(
        "p.quiet.key",
        h("span.swatch"),
        "Shaded: the chair has no record. A break in a line: nothing was measured.",
      ),
    h("details.card", h("summary", "Show as a table"), figuresTable(buckets)),
  ];
}

function gapsIn({ start, end }, buckets) {
  const from = [start, ...buckets.map((bucket) => bucket.to)];
  const to = [...buckets.map((bucket) => bucket.from), Math.min(end, Date.now())];
  return from.map((at, index) => [at, to[index]]).filter(([a, b]) => b > a);
}

const chartCard = (title, summary, chart) =>
  h(
    "section.card.chart-card",
    h("h2", title),
    h("p.quiet", summary),
    chart?.(`${title}: ${summary}`),
  );

/** A bar for each hour or day, with the total of `valueOf` over its buckets. */
const barsOf = (span, buckets, valueOf) =>
  span.slots.map(({ from, to }) => {
    const within = buckets.filter((b) => from <= (b.from + b.to) / 2 && (b.from + b.to) / 2 < to);
    return { from, to, value: words.sum(within.map(valueOf)) };
  });

function pausesCard(span, buckets) {
  const title = "Pauses in breathing";
  if (buckets.every((bucket) => words.pausesIn(bucket) == null)) return null;
  const total = words.sum(buckets.map(words.pausesIn));
  if (!total) return chartCard(title, "None was noticed.");
  const ended = words.count(total, "that ended by itself", "that ended by themselves");
  const summary = `${ended}, by ${span.byHour ? "hour" : "day"}`;
  const bars = barsOf(span, buckets, words.pausesIn);
  return chartCard(title, summary, (label) => barChart(span, label, bars, 4, ""));
}

function sittingCard(span, buckets) {
  const [unitMs, least, unit] = span.byHour ? [60_000, 60, ""] : [HOUR_MS, 4, " h"];
  const bars = barsOf(span, buckets, (bucket) => (bucket.seated_s * 1000) / unitMs);
  const total = words.duration(words.sum(buckets.map((bucket) => bucket.seated_s)));
  const summary = `${total} in all, ${span.byHour ? "in minutes by hour" : "by day"}`;
  return chartCard("Sitting time", summary, (label) => barChart(span, label, bars, least, unit));
}

function vitalCard(span, buckets, { field: first, unit, decimals, card }) {
  const title = card.caveat ? `${card.title} (${card.caveat})` : card.title;
  const fields = card.second_field ? [first, card.second_field] : [first];
  const show = (value) => words.number(value, card.chart_decimals ?? decimals);
  const series = fields.map((field) =>
    buckets
      .filter((bucket) => bucket[field] != null)
      .map((bucket) => ({ ...bucket, value: bucket[field] })),
  );
  if (!series[0].length) return card.charted_when_empty && chartCard(title, "Nothing was measured.");
  const values = series.map((points) => points.map(({ value }) => value));
  const average = values.map((list) => show(words.mean(list))).join("/");
  const range = `${show(Math.min(...values[0]))} to ${show(Math.max(...values[0]))}`;
  const summary = `Average ${average} ${unit}, from ${range}`;
  return chartCard(title, summary, (label) => lineChart(span, label, series, card.margin));
}

function postureCard(span, buckets) {
  const seconds = (bucket) => words.sum(Object.values(bucket.posture_s));
  const total = words.sum(buckets.map(seconds));
  if (!total) return chartCard("Posture", "Nothing was measured.");
  const lanes = Object.entries(words.POSTURES).map(([posture, name]) => {
    const held = buckets.filter((bucket) => bucket.posture_s[posture]);
    const share = words.sum(held.map((bucket) => bucket.posture_s[posture])) / total;
    return {
      name: `${name}, ${Math.round(100 * share)} %`,
      marks: held.map((bucket) => ({
        ...bucket,
        share: bucket.posture_s[posture] / seconds(bucket),
      })),
    };
  });
  return lanesCard(span, "Posture", "Share of the time seated", lanes);
}

function eventsCard(span, { events, alarms }) {
  const moments = [
    ...alarms.map((alarm) => [`Alarm: ${alarm.title}`, alarm.raised_at, "alarm"]),
    ...events
      .filter(({ event }) => CHARTED_EVENTS.includes(event))
      .map((event) => [words.eventName(event), event.time]),
  ];
  const lanes = [...new Set(moments.map(([name]) => name))].map((name) => {
    const own = moments.filter(([other]) => other === name);
    const times = own.map(([, time]) => Math.max(span.start, +new Date(time)));
    return {
      name: `${name}, ${own.length}`,
      tone: own[0][2],
      marks: times.map((at) => ({ from: at, to: at, share: 1 })),
    };
  });
  if (!lanes.length) return chartCard("Events", "There were none.");
  return lanesCard(span, "Events", words.count(alarms.length, "alarm"), lanes);
}

const lanesCard = (span, title, summary, lanes) =>
  chartCard(title, summary, () => laneChart(span, lanes.map(({ name }) => name).join("; "), lanes));

function figuresTable(buckets) {
  const columns = VITALS.filter(({ card }) => !card.second_field);
  return table(
    "The history in figures",
    ["From", "Seated", ...columns.map(({ label }) => label), "Pauses"],
    buckets
      .filter((bucket) => bucket.seated_s || bucket.breathing_pauses)
      .map((bucket) => [
        words.when(bucket.from),
        words.duration(bucket.seated_s),
        ...columns.map(({ field, decimals, card }) =>
          words.number(bucket[field], card.chart_decimals ?? decimals),
        ),
        words.number(words.pausesIn(bucket)),
      ]),
  );
}
