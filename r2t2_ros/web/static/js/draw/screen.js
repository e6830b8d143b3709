// Draw: the area, zones, lines and ignore masks, on the plan or in a picture.

import { button, choices, pane, swapButton, toast } from "../common/controls.js";
import { fill, html, isTyping, refill, svg } from "../common/dom.js";
import { inPicture } from "../common/geometry.js";
import { handle, label, path } from "../common/marks.js";
import { PictureView } from "../common/picture_view.js";
import { PlanView } from "../common/plan_view.js";
import { address } from "../common/server.js";
import { interactive } from "../common/viewport.js";
import { cornerHandles, planHandles } from "./handles.js";
import { PLAN, planButtons, shapeList } from "./shape_list.js";
import { remove, shapes, TOOLS } from "./tools.js";

class Drawing {
  tool = "select";
  /** A shape's name, PLAN or null. */
  selected = null;
  /** The outline that is being drawn or dragged: its view, its places, and the pointer's. */
  sketch = null;

  constructor(signal) {
    this.plan = new PlanView(signal);
    this.picture = new PictureView(signal, () => this.show());
    this.toolbar = html("div.toolbar");
    this.list = html("div.body.stack");
    this.planBar = html("div.row");
    this.plan.layer(() => this.#planMarks());
    this.picture.layer(() => this.#pictureMarks());
    for (const view of [this.plan, this.picture]) {
      const redrawSketch = view.layer(() => this.#sketchMarks(view));
      view.onTap = (place) => this.#onTap(view, place);
      view.onHover = (place) => {
        if (this.sketch?.view === view) {
          this.sketch.pointer = place;
          redrawSketch();
        }
      };
    }
    addEventListener("keydown", (event) => this.#onKey(event), { signal });
  }

  show() {
    const { name } = this.picture.camera;
    if (this.plan.highlighted !== name) {
      this.plan.highlighted = name;
      this.sketch = this.sketch?.view === this.plan ? this.sketch : null;
    }
    const options = Object.entries(TOOLS).map(([value, { label }]) => {
      return { value, label, icon: value };
    });
    const select = (selected) => this.#use("select", selected);
    const finish = { style: "primary", icon: "check", disabled: !this.#complete };
    refill(
      this.toolbar,
      choices("Tool", options, this.tool, (tool) => this.#use(tool)),
      html("p.hint.grow", {}, TOOLS[this.tool].hint),
      this.tool !== "select" && [
        button("Cancel", () => this.#use("select")),
        !TOOLS[this.tool].corners && button("Finish", () => this.#finish(), finish),
      ],
    );
    fill(this.list, shapeList(this.selected, select));
    fill(this.planBar, planButtons(this.selected, select));
    this.plan.redraw();
    this.picture.redraw();
  }

  get #complete() {
    return this.sketch?.places.length >= (TOOLS[this.tool].corners ?? 3);
  }

  #use(tool, selected = null) {
    Object.assign(this, { tool, selected, sketch: null });
    if (TOOLS[tool].pictureOnly) {
      this.picture.pane.parentElement.classList.add("swapped");
    }
    this.show();
  }

  #toCorner(view, place) {
    return view === this.plan ? place : { camera: view.camera.name, spot: place };
  }

  #onTap(view, place) {
    const { pictureOnly, corners } = TOOLS[this.tool];
    if (this.tool === "select") {
      this.#use("select");
    } else if (view === this.plan && pictureOnly) {
      toast("bad", "What a camera ignores is drawn in its picture.");
    } else if (view === this.picture && !pictureOnly && !view.camera.position) {
      toast("bad", `${view.camera.name} is not calibrated. Draw on the plan, or calibrate it.`);
    } else if (view === this.plan || pictureOnly || inPicture(place)) {
      const before = this.sketch?.view === view ? this.sketch.places : [];
      this.sketch = { view, places: [...before, place] };
      corners && this.#complete ? this.#finish() : this.show();
    }
  }

  async #finish() {
    if (this.tool !== "select" && this.#complete) {
      const { view, places } = this.sketch;
      const finishing = TOOLS[this.tool].finish(places.map((p) => this.#toCorner(view, p)));
      this.sketch = null;
      const done = await finishing;
      done ? this.#use("select", done.selected) : this.show();
    }
  }

  #onKey({ key, target }) {
    const shape = shapes().find(({ name }) => name === this.selected);
    if (isTyping(target) || document.querySelector("dialog")) {
      return;
    }
    if (key === "Escape") {
      this.#use("select");
    } else if (key === "Enter") {
      this.#finish();
    } else if (key === "Backspace" && this.sketch) {
      this.sketch.places.pop();
      this.show();
    } else if ((key === "Delete" || key === "Backspace") && shape) {
      remove(shape);
    }
  }

  /** With the select tool, a tap on a shape selects it. */
  #selectable(element, { name }) {
    element.classList.toggle("selected", name === this.selected);
    const tap = () => this.#use("select", name);
    return this.tool === "select" ? interactive(element, { tap }) : element;
  }

  #handles(view, placesOf) {
    const shape = shapes().find(({ name }) => name === this.selected);
    const places = shape && !this.sketch && placesOf(shape);
    const preview = (moved) => {
      this.sketch = moved && { view, places: moved, closed: shape.kind !== "line" };
      view.redraw();
    };
    return places && cornerHandles(view, shape, places, (p) => this.#toCorner(view, p), preview);
  }

  #planMarks() {
    const { plan } = this;
    return [
      shapes().map((shape) => this.#selectable(plan.shape(shape), shape)),
      this.selected === PLAN ? planHandles(plan) : this.#handles(plan, (shape) => shape.corners),
    ];
  }

  #pictureMarks() {
    const { picture } = this;
    const outlines = picture.floor?.outlines ?? [];
    const drawn = outlines.map((outline) => {
      const { name, kind, spots, centre } = outline;
      const whole = kind !== "line" && spots.every(Boolean);
      const parts = [
        picture.line(whole ? "outline" : "outline open", spots, whole),
        kind === "line" && picture.line("reach", spots),
        centre && name && label("", picture.toScreen(centre), name),
      ];
      return this.#selectable(svg(`g.shape.${kind}`, {}, parts), outline);
    });
    const cornersOf = ({ name }) => outlines.find((outline) => outline.name === name)?.corners;
    return [picture.clipped(this.#ignoreMask(), drawn), this.#handles(picture, cornersOf)];
  }

  #ignoreMask() {
    const { name, ignore } = this.picture.camera ?? {};
    const box = { ...this.picture.box, preserveAspectRatio: "none" };
    const href = address("ignore", { camera: name, version: ignore });
    return ignore && svg("image.ignored", { href, ...box });
  }

  #sketchMarks(view) {
    if (this.sketch?.view !== view) {
      return null;
    }
    const { places, pointer, closed } = this.sketch;
    const ahead = pointer && !closed && this.tool !== "select" ? [pointer] : [];
    const dots = places.map((place) => place && handle("corner", view.toScreen(place)));
    if (this.#complete && this.tool !== "select") {
      interactive(dots[0], { tap: () => this.#finish() });
    }
    const pixels = [...places, ...ahead].map((place) => place && view.toScreen(place));
    return [path("sketch", pixels, closed), dots];
  }
}

export function drawScreen(signal) {
  const { toolbar, plan, planBar, picture, list } = new Drawing(signal);
  const panel = html(
    "div.panel.drawing",
    {},
    pane("floor", [html("h2.grow", {}, "Floor"), planBar, swapButton("plan")], plan.element),
    picture.pane,
    pane("table", html("h2", {}, "Shapes"), list),
  );
  return html("div.screen.draw", {}, toolbar, panel);
}
