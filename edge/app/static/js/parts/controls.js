// The small pieces that pages are made of.

import { h, patch } from "../dom.js";
import { icon } from "./icons.js";

const TOAST_MS = 7000;
let toastTimer;

export function toast(message, failed = false) {
  const region = document.getElementById("toast");
  region.replaceChildren(h("p", icon(failed ? "alarm" : "ok"), message));
  clearTimeout(toastTimer);
  toastTimer = setTimeout(() => region.replaceChildren(), TOAST_MS);
}

/** Runs `work` on a click, and shows its reply's message or its failure. */
export function button(tag, label, work, attributes = {}) {
  const onclick = async (event) => {
    try {
      const reply = await work(event);
      if (reply?.message) toast(reply.message);
    } catch (error) {
      toast(error.message, true);
    }
  };
  return h(tag, { type: "button", onclick, ...attributes }, label);
}

/** A form that runs `work` with its fields, once at a time, and says how that went. */
export function form({ submit, busy = "Working…", work, extra, tone = "primary" }, ...fields) {
  const outcome = h("div.outcome", { role: "status" });
  const go = h(`button.${tone}`, submit);
  const onsubmit = async (event) => {
    event.preventDefault();
    if (go.ariaDisabled) return;
    go.ariaDisabled = "true"; // `disabled` would drop the focus
    patch(outcome, h("p.quiet", busy));
    try {
      const reply = await work(Object.fromEntries(new FormData(event.target)), event.target);
      patch(outcome, reply?.message && note("good", reply.message));
    } catch (error) {
      patch(outcome, note("bad", error.message));
    }
    go.ariaDisabled = null;
  };
  return h("form.stack", { onsubmit }, fields, h("div.actions", go, extra), outcome);
}

/** The facts that are given, with a dot between each and the next. They may be nodes. */
export const dotted = (facts) =>
  facts.filter(Boolean).map((fact, index) => [index > 0 && " · ", fact]);

export const field = (label, control) => h("label.field", h("span", label), control);

export const textField = (label, name, attributes = {}) =>
  field(label, h("input", { name, required: true, maxlength: 100, ...attributes }));

export const numberField = (label, name, min, max, value) =>
  field(label, h("input", { name, type: "number", step: "any", required: true, min, max, value }));

export const tick = (label, attributes) =>
  h("label.tick", h("input", { type: "checkbox", ...attributes }), h("span", label));

/** `choices` is a list of [value, label]. */
export const options = (choices, chosen) =>
  choices.map(([value, label]) => h("option", { value, selected: value === chosen }, label));

export function segments(legend, name, choices, chosen, choose) {
  const radio = (value) =>
    h("input", {
      type: "radio",
      name,
      value,
      checked: value === chosen,
      onchange: () => choose(value),
    });
  return h(
    "fieldset.segments",
    h("legend.unseen", legend),
    choices.map(([value, label]) => h("label", radio(value), h("span", label))),
  );
}

/** Steps back from the present. `move` is given how many steps back. */
export function stepper(move) {
  let back = 0;
  const label = h("span", { "aria-live": "polite" });
  const go = (steps) => {
    back = Math.max(0, steps);
    later.ariaDisabled = String(back === 0);
    move(back);
  };
  const earlier = button("button.plain", icon("back"), () => go(back + 1), {
    "aria-label": "Earlier",
  });
  const later = button("button.plain", icon("next"), () => go(back - 1), { "aria-label": "Later" });
  return { node: h("div.stepper", earlier, label, later), label, go };
}

const NOTE_ICONS = { good: "ok", bad: "alarm", warn: "alarm", info: "note" };

export const note = (tone, ...content) =>
  h(`div.note.${tone}`, icon(NOTE_ICONS[tone]), h("div", content));

export const chip = (tone, iconName, text) =>
  h(`span.chip.${tone}`, iconName && icon(iconName), text);

export const card = (title, ...content) => h("section.card.stack", h("h2", title), content);

/** An item of a `ul.rows`: a title with something beside it, and lines under both. */
export const entry = (key, title, side, ...lines) =>
  h("li.entry", { "data-key": key }, h("h3", h("bdi", title)), h("div.actions", side), lines);

export const table = (caption, headings, rows) =>
  h(
    "div.scroller",
    { tabindex: 0, role: "region", "aria-label": caption },
    h(
      "table",
      h(
        "thead",
        h(
          "tr",
          headings.map((heading) => h("th", { scope: "col" }, heading)),
        ),
      ),
      h(
        "tbody",
        rows.map(([first, ...rest]) =>
          h(
            "tr",
            h("th", { scope: "row" }, first),
            rest.map((cell) => h("td", cell)),
          ),
        ),
      ),
    ),
  );

/**
 * Gives a function that fills `region` with what `produce` fetches. The newest call wins.
 * `fill` is `patch` for plain content; forms and charts need replacing whole.
 */
export function loader(region, produce, fill = patch) {
  let calls = 0;
  return async function load() {
    const call = ++calls;
    region.ariaBusy = "true";
    if (!region.firstChild) region.append(h("p.quiet", "Asking the chair…"));
    const content = await produce().catch((error) =>
      h("div.stack", note("bad", error.message), h("div", button("button", "Try again", load))),
    );
    if (call !== calls) return;
    region.ariaBusy = null;
    fill(region, content);
  };
}

export const replace = (region, content) =>
  region.replaceChildren(...h("div", [content]).childNodes);
