// The one-line answer to "are they all right?", for the overview and the seat's own page.

import { contactWith, state } from "../live.js";
import { count, duration, POSTURES } from "../words.js";
import { chip } from "./controls.js";

const OUT_OF_TOUCH = {
  offline: "Chair offline",
  silent: "No recent readings",
  unknown: "Not connected",
  waiting: "Waiting for readings",
};

const CHECKING_IN = "Checking in…";
const IN_TROUBLE = { unresponsive: "Not responding", not_breathing: "No breathing felt" };

/** A chair of release 0.1 sends no condition, and so is never in doubt. */
export const cannotTell = (seat) => isLive(seat) && seat.occupied && seat.condition === "unknown";

export const isAsking = (seat) => isLive(seat) && seat.condition === "asking";

/** `tone` colours it; `trouble` says whether somebody should look. */
export function verdict(seat) {
  const contact = contactWith(seat);
  const { alarm } = seat;
  const says = (tone, icon, text, trouble = true) => ({ tone, icon, text, trouble });
  const ofAlarm = () => says(alarm.priority, "alarm", alarm.title);
  if (alarm?.priority === "high") return ofAlarm();
  if (contact !== "live") return says("lost", "lost", OUT_OF_TOUCH[contact]);
  if (seat.warning) return says("high", "alarm", seat.warning);
  if (alarm?.priority === "medium") return ofAlarm();
  if (seat.incident) return says("medium", "alarm", `${seat.incident} · still open`);
  if (alarm && alarm.priority !== "low") return ofAlarm();
  if (seat.occupied == null) return says("technical", "alarm", "Cannot tell if it is in use");
  if (seat.faults) return says("technical", "alarm", count(seat.faults, "fault"));
  if (isAsking(seat)) return says("low", "bell", CHECKING_IN, false);
  if (cannotTell(seat)) return says("idle", "note", "Cannot tell how they are", false);
  if (alarm) return says("low", "note", alarm.title, false);
  return seat.occupied
    ? says("good", "ok", "No alarms", false)
    : says("idle", "chair", "Empty", false);
}

export function chips(seat) {
  const { tone, icon, text } = verdict(seat);
  const answered = text === seat.alarm?.title && seat.alarm.answered;
  return [
    chip(tone, icon, answered ? `${text} · acknowledged` : text),
    seat.paused && chip("medium", "pause", "Alarms paused"),
    seat.simulated && chip("outline", null, "Simulated"),
  ];
}

export const isLive = (seat) => contactWith(seat) === "live";

export function who(seat) {
  if (!isLive(seat)) return "No live data";
  if (seat.occupied == null) return "Not known";
  return seat.occupied ? (seat.person ?? "Someone") : "Nobody";
}

export function doing(seat) {
  if (!isLive(seat)) {
    const known = state.connection === "open" && seat.reading_age_s != null;
    return known ? `Last reading ${duration(seat.reading_age_s)} ago` : "Check in person";
  }
  if (isAsking(seat)) return CHECKING_IN;
  if (seat.condition in IN_TROUBLE) return IN_TROUBLE[seat.condition];
  if (!seat.occupied) return seat.occupied === false ? "The chair is empty" : "Check in person";
  if (seat.sliding) return "Slid towards the edge";
  return seat.slumped ? "Slumped forward" : (POSTURES[seat.posture] ?? "Seated");
}
