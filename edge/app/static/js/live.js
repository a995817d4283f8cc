// The stream from the app, and all that it has said.

import { request } from "./api.js";

const SILENCE_MS = 6000; // the app speaks at least every two seconds
const RETRY_MS = 1500;

export const state = {
  connection: "opening", // open, lost or signed_out
  lostAt: null,
  unanswered: null, // the priority of an alarm that needed somebody when the stream was lost
  app: null,
  alarms: [],
  incidents: [],
  seats: new Map(),
  listed: false, // `seats` is complete for the page in view
  detail: null,
  reading: null,
};

let socket = null;
let heardAt = 0;
let wish = { seat: null, readings: false };
let changed = () => {};

export function follow(listener) {
  changed = listener;
  connect();
  setInterval(checkSilence, 1000);
  document.addEventListener("visibilitychange", checkSilence);
}

/** By the wall clock, since the monotonic one stops while a phone sleeps. */
function checkSilence() {
  if (socket && Math.abs(Date.now() - heardAt) > SILENCE_MS) lose();
  changed();
}

/** Asks for one seat, or with null for them all. */
export function watch(seat, readings) {
  if (seat !== wish.seat) Object.assign(state, { listed: false, detail: null });
  state.reading = null;
  wish = { seat, readings };
  if (socket?.readyState === WebSocket.OPEN) socket.send(JSON.stringify(wish));
}

export function connect() {
  if (socket) return;
  heardAt = Date.now();
  socket = new WebSocket(`${location.origin.replace("http", "ws")}/api/live`);
  socket.onopen = () => socket.send(JSON.stringify(wish));
  socket.onmessage = ({ data }) => take(JSON.parse(data));
  socket.onclose = lose;
}

function take(frame) {
  heardAt = Date.now();
  Object.assign(state, { connection: "open", lostAt: null, unanswered: null });
  state.app = frame.app ?? state.app;
  state.alarms = frame.alarms ?? state.alarms;
  state.incidents = frame.incidents ?? state.incidents;
  if (frame.seat === wish.seat) {
    if (frame.whole) state.seats.clear();
    for (const seat of frame.seats ?? []) state.seats.set(seat.id, seat);
    for (const id of frame.gone ?? []) state.seats.delete(id);
    for (const part of ["detail", "reading"]) if (part in frame) state[part] = frame[part];
    state.listed ||= Boolean(frame.whole);
  }
  changed();
}

/** After signing out on purpose, there is no loss to warn of. */
export function leave() {
  hangUp();
  Object.assign(state, { lostAt: null, unanswered: null });
  forgetAll();
  changed();
}

function hangUp() {
  if (!socket) return;
  socket.onopen = socket.onmessage = socket.onclose = null;
  socket.close();
  socket = null;
}

function forgetAll() {
  Object.assign(state, { connection: "signed_out", alarms: [], detail: null, reading: null });
  state.incidents = [];
  state.seats.clear();
}

async function lose() {
  hangUp();
  if (state.connection === "open") {
    const unanswered = state.alarms.find(needsSomebody)?.priority ?? null;
    Object.assign(state, { connection: "lost", lostAt: performance.now(), unanswered });
    changed();
  }
  const retry = setTimeout(connect, RETRY_MS);
  const session = await request("GET", "session").catch(() => null);
  if (state.connection === "open") return;
  if (session?.signed_in === false) {
    clearTimeout(retry);
    forgetAll();
  } else if (state.connection === "opening") {
    Object.assign(state, { connection: "lost", lostAt: performance.now() });
  }
  changed();
}

const needsSomebody = (alarm) => alarm.audible || (alarm.rousing && !alarm.acknowledged_at);

/** How far a seat's data can be trusted, as seen from this device. */
export const contactWith = (seat) => (state.connection === "open" ? seat.contact : "unknown");
