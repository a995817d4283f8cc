// The alarm rules of a chair, or of one person in it.

import { ask, listPeople } from "../api.js";
import { h } from "../dom.js";
import * as controls from "../parts/controls.js";
import { openSheet } from "../parts/sheet.js";
import { KINDS } from "../tables.js";
import { PRIORITIES, wait } from "../words.js";

const { button, field, numberField, options, tick } = controls;
const ALWAYS = "always";

export function limitsCard(seatId) {
  const rules = h("div.stack");
  const load = controls.loader(rules, fetchRules, controls.replace);
  const scope = h("select", { onchange: load }, options([["", "Everyone in this chair"]]));

  async function fetchRules() {
    const personId = scope.value || null;
    const send = (fields) => ask(seatId, "limits", { person_id: personId, ...fields });
    const { result } = await send();
    const kinds = Object.entries(result.rules).filter(
      ([, rule]) => !personId || rule.priority !== "technical",
    );
    const urgency = ([, rule]) => Object.keys(PRIORITIES).indexOf(rule.priority);
    kinds.sort((one, other) => urgency(one) - urgency(other));
    const reset = () =>
      openSheet(
        "Undo every change?",
        { submit: "Undo them", tone: "danger", work: () => send({ reset: true }).finally(load) },
        h(
          "p",
          personId
            ? "This person goes back to the chair's limits."
            : "The limits go back to those in the chair's settings file.",
        ),
      );
    // The hints speak of check-ins, which a chair of release 0.1 does not make.
    const checksIn = "unresponsive" in result.rules;
    const editor = ([kind, rule]) => {
      const { limit_unit: unit = "a minute", hint } = KINDS[kind] ?? {};
      const words = { title: result.titles[kind] ?? kind, unit, hint: checksIn && hint };
      return ruleEditor(kind, words, rule, send);
    };
    return [
      h("div.folds", kinds.map(editor)),
      h("div", button("button.link", "Undo every change", reset)),
    ];
  }

  load();
  listPeople(seatId).then(
    (people) => scope.append(...options(people.map(({ id, name }) => [id, name]))),
    () => {}, // the rules say why
  );
  return controls.card("Alarm limits", field("For", scope), rules);
}

function ruleEditor(kind, { title, unit, hint }, rule, send) {
  const gist = h("span.quiet", describe(rule, unit));
  const [from, until] =
    rule.hours === ALWAYS ? [] : rule.hours.split("-").map((time) => time.trim().padStart(5, "0"));
  // Only what was changed in this form is sent. A value that is sent stops following the chair's
  // own rule, and for `no_breathing` a delay that is set means more than the same one by default.
  let saved = ruleFrom({ ...rule, from, until });
  const work = async (values) => {
    const entered = ruleFrom(values);
    const change = Object.entries(entered).filter(([name, value]) => value !== saved[name]);
    if (!change.length) return { message: "Nothing was changed." };
    const reply = await send({ changes: { [kind]: Object.fromEntries(change) } });
    saved = entered;
    gist.textContent = describe(reply.result.rules[kind], unit);
    return { message: "Saved." };
  };
  const time = (label, name, value) => field(label, h("input", { type: "time", name, value }));
  return h(
    "details",
    h("summary", h("span", h("span", title), gist)),
    controls.form(
      { submit: "Save", work },
      hint && h("p.quiet", hint),
      tick("Switched on", { name: "enabled", checked: rule.enabled }),
      h(
        "div.pair",
        rule.limit != null && numberField(`Limit (${unit})`, "limit", 1, 300, rule.limit),
        numberField("Wait (seconds)", "delay_s", 0, null, rule.delay_s),
      ),
      field(
        "Priority",
        h("select", { name: "priority" }, options(Object.entries(PRIORITIES), rule.priority)),
      ),
      h("div.pair", time("Only from", "from", from), time("Until", "until", until)),
      tick("The chair sounds too", { name: "sound", checked: rule.sound }),
    ),
  );
}

function ruleFrom({ enabled, limit, delay_s: delay, priority, from, until, sound }) {
  if (Boolean(from) !== Boolean(until)) throw new Error("Give both times, or neither for all day.");
  return {
    enabled: Boolean(enabled),
    limit: limit ? Number(limit) : null,
    delay_s: Number(delay),
    priority,
    hours: from ? `${from}-${until}` : ALWAYS,
    sound: Boolean(sound),
  };
}

function describe({ enabled, limit, delay_s: delay, hours }, unit) {
  if (!enabled) return "Off";
  const parts = [
    limit != null && `${limit} ${unit}`,
    delay ? `after ${wait(delay)}` : "at once",
    hours !== ALWAYS && hours,
  ];
  return parts.filter(Boolean).join(", ");
}
