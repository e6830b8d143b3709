// The dots by which a shape or the floor plan is changed.

import { middle, transformed } from "../common/geometry.js";
import { handle, label, path } from "../common/marks.js";
import { planMatrix, scaledPlan } from "../common/plan_view.js";
import { act } from "../common/server.js";
import { interactive } from "../common/viewport.js";
import { reshape } from "./tools.js";

/**
 * Handles for a shape whose corners are at `places` in a view, with a smaller one on each side
 * that adds a corner. `toCorner` makes a place a corner, and `preview` shows a dragged outline.
 */
export function cornerHandles(view, shape, places, toCorner, preview) {
  const dot = (classes, place, index, replaced) =>
    interactive(handle(classes, view.toScreen(place)), {
      place,
      drag: (to) => preview(places.toSpliced(index, replaced, to)),
      drop: async (to) => {
        await reshape(shape, shape.corners.toSpliced(index, replaced, toCorner(to)));
        preview(null);
      },
    });
  const between = (place, index) => {
    const next = places[(index + 1) % places.length];
    return place && next && dot("between", middle([place, next]), index + 1, 0);
  };
  return [
    shape.kind !== "line" && places.map(between),
    places.map((place, index) => place && dot("corner", place, index, 1)),
  ];
}

/** One handle that moves the floor plan, and one that turns it about the first. */
export function planHandles(view) {
  const plan = scaledPlan();
  if (!plan) {
    return null;
  }
  const [width, height] = plan.size;
  const [centre, side] = [0.5, 0.75].map((share) =>
    transformed(planMatrix(plan), [share * width, height / 2]),
  );
  const placed = (to, yaw) => {
    const turned = planMatrix({ ...plan, origin: [0, 0, yaw] });
    const [x, y] = transformed(turned, [width / 2, height / 2]);
    return { ...plan, origin: [to[0] - x, to[1] - y, yaw] };
  };
  const dot = (place, text, planAt) => [
    interactive(handle("corner", view.toScreen(place)), {
      place,
      drag: (to) => view.placeImage(planMatrix(planAt(to))),
      drop: (to) => act("edit/place_plan", planAt(to)),
    }),
    label("", view.toScreen(place).with(1, view.toScreen(place)[1] - 20), text),
  ];
  return [
    path("sketch", [centre, side].map(view.toScreen)),
    dot(centre, "Move", (to) => placed(to, plan.origin[2])),
    dot(side, "Turn", ([x, y]) => placed(centre, Math.atan2(y - centre[1], x - centre[0]))),
  ];
}
