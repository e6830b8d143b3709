// Marks for a viewport, in the screen's pixels.

import { svg } from "./dom.js";
import { degrees, middle } from "./geometry.js";

/** A line through some points. A null among them leaves a gap. */
export function path(classes, pixels, closed = false) {
  const steps = pixels.map((pixel, index) => {
    return pixel ? `${pixels[index - 1] ? "L" : "M"}${pixel.map((n) => n.toFixed(1))}` : "";
  });
  return svg("path", { class: classes, d: steps.join("") + (closed ? "Z" : "") });
}

/** A group whose origin is at a pixel. */
export function at(classes, [x, y], ...children) {
  return svg("g", { class: classes, transform: `translate(${x} ${y})` }, children);
}

export function label(classes, [x, y], text) {
  return svg("text.label", { class: classes, x, y }, text);
}

/** A dot to drag, with room around it for a finger. */
export function handle(classes, pixel) {
  return at(`handle ${classes}`, pixel, svg("circle.reach", { r: 16 }), svg("circle", { r: 6 }));
}

/** A cross on an exact place, with its number beside it. */
export function pin(classes, pixel, text) {
  return at(
    `pin ${classes}`,
    pixel,
    svg("circle.reach", { r: 16 }),
    ["casing", "cross"].map((part) => [
      svg("circle", { class: part, r: 8 }),
      svg("path", { class: part, d: "M-12 0h9M3 0h9M0-12v9M0 3v9" }),
    ]),
    text && label("", [17, -15], text),
  );
}

/** On each side of a line, an arrow to that side with a text. Left is as seen from the start. */
export function crossings([start, end], left, right) {
  const angle = Math.atan2(end[1] - start[1], end[0] - start[0]);
  const side = (sign, text) => {
    const turn = angle + (sign * Math.PI) / 2;
    const arrow = svg("path", {
      d: "M7 0h13m-5-5l5 5-5 5",
      transform: `rotate(${degrees(turn)})`,
    });
    const reach = 34 + 3 * text.length * Math.abs(Math.cos(turn));
    return [arrow, label("", [reach * Math.cos(turn), reach * Math.sin(turn)], text)];
  };
  return at("crossings", middle([start, end]), side(-1, left), side(1, right));
}
