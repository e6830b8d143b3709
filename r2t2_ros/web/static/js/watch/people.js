// People on the plan.

import { svg } from "../common/dom.js";
import { at, path } from "../common/marks.js";

const BODY_RADIUS = 0.22; // metres
const RADII = [10, 20]; // pixels

function coloured(element, colour) {
  element.style.color = colour;
  return element;
}

/** The trails, and above them the people. Someone who is hidden is drawn hollow. */
export function personMarks(plan, people) {
  const r = Math.min(Math.max(BODY_RADIUS * plan.scale, RADII[0]), RADII[1]);
  const trails = people.map(({ trail, colour }) =>
    coloured(path("trail", trail.map(plan.toScreen)), colour),
  );
  const bodies = people.map(({ id, position, hidden, colour }) => {
    const parts = [svg("circle.halo", { r: r + 5 }), svg("circle", { r }), svg("text", {}, id)];
    const classes = hidden ? "person hidden" : "person";
    return coloured(at(classes, plan.toScreen(position), parts), colour);
  });
  return [trails, bodies];
}
