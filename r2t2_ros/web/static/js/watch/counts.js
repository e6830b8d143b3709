// The figures above the plan.

import { fill, html } from "../common/dom.js";
import { rebuildOnChange, state } from "../common/server.js";

const FIGURES = {
  people: { now: "now" },
  zone: { inside: "inside", entries: "entered" },
  line: { left: "left", right: "right" },
};

export function countCards(signal) {
  const element = html("div.counts");
  let cells = [];

  const card = (name, kind, read) => {
    const figures = Object.entries(FIGURES[kind] ?? FIGURES.zone).map(([key, word]) => {
      const cell = html("output", { "aria-label": `${name}: ${word}` }, "0");
      cells.push([cell, (moment) => read(moment)?.[key] ?? 0]);
      return html("span", {}, cell, html("small", {}, word));
    });
    return html(`div.counter.${kind}`, {}, html("b", { title: name }, name), figures);
  };
  const counted = () =>
    state.scene.zones.filter(({ kind }) => !["exclude", "occluder"].includes(kind));
  const build = () => {
    cells = [];
    fill(
      element,
      card("People", "people", ({ people }) => ({ now: people.length })),
      counted().map(({ name, kind }) => card(name, kind, ({ counts }) => counts[name])),
      !counted().length && html("a.invite", { href: "#draw" }, "Draw a zone or a line to count"),
    );
  };
  rebuildOnChange(() => counted().map(({ name, kind }) => [name, kind]), build, signal);

  const show = (moment) => {
    for (const [cell, read] of cells) {
      if (cell.value !== String(read(moment))) {
        cell.value = read(moment);
      }
    }
  };
  return { element, show };
}
