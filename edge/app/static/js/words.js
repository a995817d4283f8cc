// Values as a caregiver would say them.

export const NONE = "–";

export const POSTURES = {
  upright: "Upright",
  forward: "Leaning forward",
  back: "Leaning back",
  left: "Leaning left",
  right: "Leaning right",
};

export const PRIORITIES = {
  high: "Urgent",
  medium: "Needs attention",
  technical: "Equipment",
  low: "Notice",
};

const EVENTS = {
  fall_warning: "Slump warning",
  recovered: "Sat up again",
  check_in: "The chair checked in",
  check_in_answered: "Check-in answered",
  breathing_resumed: "Breathing started again",
  rhythm_advisory: "Irregular pulse",
  pressure_retest: "Blood pressure needs another try",
};

export function eventName({ event, cause }) {
  if (event === "fall_warning" && cause === "sliding") return "Sliding warning";
  return EVENTS[event] ?? sentence(event.replaceAll("_", " "));
}

export const sentence = (text) => text.charAt(0).toUpperCase() + text.slice(1);

export const number = (value, digits = 0) => (value == null ? NONE : value.toFixed(digits));

export const count = (n, one, many = `${one}s`) => `${n} ${n === 1 ? one : many}`;

export function duration(seconds) {
  if (seconds == null) return NONE;
  if (seconds < 59.5) return `${Math.round(seconds)} s`;
  const minutes = Math.round(seconds / 60);
  if (minutes < 60) return `${minutes} min`;
  if (minutes >= 48 * 60) return `${Math.round(minutes / 1440)} days`;
  return `${Math.floor(minutes / 60)} h${minutes % 60 ? ` ${minutes % 60} min` : ""}`;
}

/** A wait, in which seconds matter. */
export function wait(seconds) {
  const whole = Math.round(seconds);
  const split = whole > 60 && whole < 600 && whole % 60;
  return split ? `${Math.floor(whole / 60)} min ${whole % 60} s` : duration(whole);
}

/** Seconds as "2:05" in minutes, or minutes likewise in hours. */
export const sixtieths = (n) => `${Math.floor(n / 60)}:${String(n % 60).padStart(2, "0")}`;

const formatter = (options) => {
  const format = new Intl.DateTimeFormat(undefined, options);
  // Throwing on a seat's impossible time would leave the page frozen on its old numbers.
  return (moment) => (isNaN(new Date(moment)) ? NONE : format.format(new Date(moment)));
};

export const clockTime = formatter({ timeStyle: "short" });
export const weekday = formatter({ weekday: "short" });
export const shortDate = formatter({ day: "numeric", month: "short" });
export const dayName = formatter({ weekday: "short", day: "numeric", month: "short" });
export const fullDate = formatter({ day: "numeric", month: "long", year: "numeric" });

export function when(moment) {
  const today = new Date(moment).toDateString() === new Date().toDateString();
  return today ? clockTime(moment) : `${dayName(moment)}, ${clockTime(moment)}`;
}

/** The local midnight that begins the day `offset` days after `date`. */
export const midnight = (offset = 0, date = new Date()) =>
  new Date(date.getFullYear(), date.getMonth(), date.getDate() + offset);

/** Of a bucket or a day. Where breathing was not measured, "no pauses" would be a guess. */
export const pausesIn = ({ breathing_pauses: pauses, respiration_bpm: rate }) =>
  pauses || (rate == null ? null : pauses);

export const sum = (values) => values.reduce((total, value) => total + (value ?? 0), 0);

export function mean(values) {
  const known = values.filter((value) => value != null);
  return known.length ? sum(known) / known.length : null;
}
