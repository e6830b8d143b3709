// The list of what has been drawn.

import { button, iconButton, onValue, textInput } from "../common/controls.js";
import { html } from "../common/dom.js";
import { openPlanDialog } from "../common/plan_dialog.js";
import { scaledPlan } from "../common/plan_view.js";
import { act, state } from "../common/server.js";
import { remove, reshape, shapes } from "./tools.js";

/** What is selected when it is no shape but the floor plan. */
export const PLAN = Symbol("the floor plan");

const KINDS = { count: "Count", entry: "Entrance", exclude: "Exclude", occluder: "Occluder" };

function kindPicker({ name, kind }) {
  const options = Object.entries(KINDS).map(([value, label]) =>
    html("option", { value, selected: value === kind }, label),
  );
  const onchange = ({ target }) => act("edit/change_zone", { zone: name, kind: target.value });
  return html("select", { "aria-label": `Kind of ${name}`, onchange }, options);
}

function controls(shape, select) {
  const { name, kind, corners, given } = shape;
  if (kind === "area") {
    return [
      html("span.grow", {}, "Area ", !given && html("small", {}, "what the cameras cover")),
      given && iconButton("trash", "Remove the area", () => remove(shape)),
    ];
  }
  const rename = async (value) => {
    const worked = await act("edit/change_zone", { zone: name, name: value });
    worked && select(value.trim());
    return worked;
  };
  const input = textInput({ value: name, class: "grow", "aria-label": `Name of ${name}` });
  const flip = () => reshape(shape, corners.toReversed());
  return [
    onValue(input, rename),
    kind === "line" ? button("Swap sides", flip) : kindPicker(shape),
    iconButton("trash", `Remove ${name}`, () => remove(shape)),
  ];
}

export function shapeList(selected, select) {
  const rows = shapes().map((shape) => {
    const swatch = html(`button.swatch.${shape.kind}`, {
      type: "button",
      "aria-label": `Select ${shape.name || "the area"}`,
      "aria-pressed": String(shape.name === selected),
      onclick: () => select(shape.name),
    });
    return html("li.row", {}, swatch, controls(shape, select));
  });
  const ignoring = state.scene.cameras.filter(({ ignore }) => ignore);
  const masks = ignoring.map(({ name }) => {
    const clear = () => act("edit/paint_ignore", { camera: name });
    const words = html("span.grow", {}, `Ignored in ${name}`);
    const trash = iconButton("trash", `Ignore nothing in ${name}`, clear);
    return html("li.row", {}, html("span.swatch.ignored"), words, trash);
  });
  const advice =
    "A zone counts who is in it, and a line who crosses it. An entrance is a zone where people " +
    "come in. No one is reported in an excluded zone. An occluder is a wall that hides people.";
  return [html("ul.list", {}, rows, masks), rows.length < 3 && html("p.muted", {}, advice)];
}

export function planButtons(selected, select) {
  const pressed = { "aria-pressed": String(selected === PLAN) };
  return [
    scaledPlan() && button("Move plan", () => select(selected === PLAN ? null : PLAN), pressed),
    button(state.scene.plan ? "Change plan" : "Add a plan", openPlanDialog, { icon: "plan" }),
  ];
}
