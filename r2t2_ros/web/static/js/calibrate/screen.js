// Calibrate: by points, a walk or a board, and then the check.

import { choices } from "../common/controls.js";
import { fill, html } from "../common/dom.js";
import { boardPanel, checkPanel, walkPanel } from "./jobs.js";
import { pointsPanel } from "./points.js";

const WAYS = [
  { value: "points", label: "Floor points", icon: "target" },
  { value: "walk", label: "Walk", icon: "walk" },
  { value: "board", label: "Board", icon: "board" },
  { value: "check", label: "Check", icon: "check" },
];
const PANELS = { points: pointsPanel, walk: walkPanel, board: boardPanel, check: checkPanel };

let way = "points";

export function calibrateScreen(signal) {
  const [picker, hint] = [html("div.picker"), html("p.hint.grow", { role: "status" })];
  const toolbar = html("div.toolbar", {}, picker, hint);
  const screen = html("div.screen.calibrate");
  let shown = new AbortController();
  signal.addEventListener("abort", () => shown.abort());
  const choose = (value) => {
    shown.abort();
    [way, shown] = [value, new AbortController()];
    fill(picker, choices("Way of calibrating", WAYS, way, choose));
    fill(hint);
    screen.replaceChildren(toolbar, PANELS[way](shown.signal, { hint, choose }));
  };
  choose(way);
  return screen;
}
