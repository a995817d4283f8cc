// A pictogram of the sitter's posture.

import { svg } from "../dom.js";
import { isLive } from "./status.js";

const path = (kind, d) => svg(`path.${kind}`, { d });
const head = (cx, cy) => svg("circle.head", { cx, cy, r: 5 });

const SIDE_CHAIR = "M15 17l2 26h24M18.5 43 17 57M39 43l1 14";
const FRONT_CHAIR =
  "M18 34V21a5 5 0 0 1 5-5h18a5 5 0 0 1 5 5v13M11 50V38a3.5 3.5 0 0 1 7 0v4h28v-4a3.5 3.5 0 0 1 7 0v12zM15 50v6M49 50v6";
const FRONT_LEGS = "M27 55V42l5-3 5 3v13";

// Seen from the front, the sitter's left is on the right.
const POSES = {
  upright: () => [path("seat", SIDE_CHAIR), path("body", "M24 21l1 15h20l2 19"), head(24, 10)],
  forward: () => [path("seat", SIDE_CHAIR), path("body", "M33 22l-8 14h20l2 19"), head(38, 12)],
  slumped: () => [
    path("seat", SIDE_CHAIR),
    path("body", "M38 23q-12 1-13 13h20l2 19"),
    head(49, 24),
  ],
  back: () => [path("seat", SIDE_CHAIR), path("body", "M23 25l9 11h16l5 19"), head(22, 14)],
  sliding: () => [path("seat", SIDE_CHAIR), path("body", "M25 28l13 9h14l7 18"), head(22, 18)],
  left: () => [
    path("seat", FRONT_CHAIR),
    path("body", FRONT_LEGS),
    path("trunk", "M32 36l5-11"),
    head(43, 12),
  ],
  right: () => [
    path("seat", FRONT_CHAIR),
    path("body", FRONT_LEGS),
    path("trunk", "M32 36l-5-11"),
    head(21, 12),
  ],
  empty: () => [path("seat", SIDE_CHAIR)],
  unknown: () => [path("seat", SIDE_CHAIR), svg("text", { x: 33, y: 35 }, "?")],
};

function poseOf(seat) {
  if (!isLive(seat) || seat.occupied == null) return "unknown";
  if (!seat.occupied) return "empty";
  if (seat.sliding) return "sliding";
  return seat.slumped ? "slumped" : (seat.posture ?? "upright");
}

export const figure = (seat) =>
  svg("svg.figure", { viewBox: "0 0 64 64", "aria-hidden": "true" }, POSES[poseOf(seat)]());
