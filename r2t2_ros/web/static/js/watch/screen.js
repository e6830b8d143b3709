// Watch: the people on the plan, the counts, and each camera.

import { cameraTile } from "../common/camera_tile.js";
import {
  button,
  choices,
  emptyState,
  iconButton,
  linkButton,
  note,
  openDialog,
  pane,
} from "../common/controls.js";
import { fill, html, refill } from "../common/dom.js";
import { PlanView } from "../common/plan_view.js";
import { act, follow, followTracks, rebuildOnChange, state } from "../common/server.js";
import { countCards } from "./counts.js";
import { personMarks } from "./people.js";
import { transport } from "./transport.js";

const VIEWS = [
  { value: "overlay", label: "Overlay" },
  { value: "mask", label: "Mask" },
  { value: "boxes", label: "Boxes" },
  { value: "picture", label: "Plain" },
];

let view = "overlay";

/** Why no one is tracked, over the plan. */
function showObstacle(overlay, signal) {
  const show = () => {
    const { cameras, ros } = state.scene;
    const uncalibrated = !ros && !cameras.some((camera) => camera.position || camera.moving);
    if (uncalibrated) {
      const words = "People appear here once the cameras know where the floor is.";
      const next = linkButton("Calibrate", "calibrate");
      refill(overlay, emptyState("target", "Not calibrated yet", words, next));
    } else if (state.status.problem) {
      refill(overlay, emptyState("warning", "No tracks", state.status.problem));
    } else {
      const words = "The very first run compiles the tracker, which takes about a minute.";
      refill(overlay, state.status.starting && emptyState("watch", "Starting the tracker", words));
    }
  };
  follow(["scene", "status"], show, signal);
}

function planPane(signal) {
  const plan = new PlanView(signal);
  const [counts, controls] = [countCards(signal), transport(signal)];
  let moment = { people: [], counts: {} };
  const redraw = plan.layer(() => [
    state.scene.area && plan.shape(state.scene.area),
    state.scene.zones.map((zone) => plan.shape(zone, moment.counts[zone.name])),
    personMarks(plan, moment.people),
  ]);
  const show = (latest) => {
    moment = latest;
    redraw();
    counts.show(moment);
    controls.show(moment);
    plan.element.dataset.time = moment.time;
  };
  followTracks(show, signal);
  showObstacle(plan.overlay, signal);
  return html("section.pane.floor", {}, counts.element, plan.element, controls.element);
}

function tile(name, signal) {
  const enlarge = () => openDialog(name, "large", (open) => [cameraTile(name, () => view, open)]);
  return cameraTile(name, () => view, signal, iconButton("enlarge", `Enlarge ${name}`, enlarge));
}

function camerasPane(signal) {
  const [picker, tiles, notes] = [html("div.picker"), html("div.tiles"), html("div.stack")];
  const alarm = html("div.grow");
  const choose = (value) => {
    view = value;
    fill(picker, choices("Show", VIEWS, view, choose));
  };
  choose(view);
  const names = () => state.scene.cameras.map(({ name }) => name);
  const showTiles = (running) => {
    fill(
      tiles,
      names().map((name) => tile(name, running)),
    );
  };
  const showNotes = () => {
    refill(
      notes,
      state.status.notes.map((message) => note("doubt", message)),
    );
  };
  const showAlarm = () => {
    const ill = Object.values(state.status.cameras).filter(({ level }) => level).length;
    const find = () => tiles.querySelector(".tile:not([data-tone=good])").scrollIntoView();
    refill(alarm, ill > 0 && button(`${ill} to check`, find, { icon: "warning", style: "alarm" }));
  };
  follow(["status"], showAlarm, signal);
  rebuildOnChange(names, showTiles, signal);
  follow(["status"], showNotes, signal);
  const background = html(
    "div.bar.bottom",
    {},
    html("small.grow", {}, "With the room empty:"),
    button("Relearn background", () => act("relearn_background")),
    button("Save background", () => act("edit/save_background")),
  );
  const body = html("div.body.stack", {}, tiles, notes);
  return pane("views", [html("h2", {}, "Cameras"), alarm, picker], body, background);
}

export function watchScreen(signal) {
  return html("div.screen.watch", {}, planPane(signal), camerasPane(signal));
}
