// The bar on top: the screens, undo and save. Below it, what concerns the whole page.

import { button, iconButton, note, openDialog, toast } from "./common/controls.js";
import { fill, html, isTyping, refill } from "./common/dom.js";
import { icon } from "./common/icons.js";
import { act, follow, post, state } from "./common/server.js";

const CONFLICT = 409;

async function save() {
  try {
    toast("good", await post("save"));
  } catch (error) {
    error.status === CONFLICT ? askAboutConflict(error.message) : toast("bad", error.message);
  }
}

function askAboutConflict(message) {
  openDialog("The file has changed", "question", (_, close) => {
    const choose = (path, body) => () => {
      close();
      act(path, body);
    };
    const kept = `If you save over it, that version is kept as ${state.scene.file}.bak.`;
    const answers = [
      button("Discard my changes and reload", choose("reload")),
      button("Save over it", choose("save", { overwrite: true }), { style: "primary" }),
    ];
    return [html("p", {}, `${message} ${kept}`), html("div.row.end", {}, answers)];
  });
}

function onKey(event) {
  const key = (event.ctrlKey || event.metaKey) && event.key.toLowerCase();
  if (key === "s") {
    event.preventDefault();
    document.activeElement.blur();
    save();
  } else if ((key === "z" || key === "y") && !isTyping(event.target)) {
    event.preventDefault();
    act(key === "y" || event.shiftKey ? "redo" : "undo");
  }
}

export function showHeader(screens, current, signal) {
  const tabs = Object.entries(screens).map(([name, screen]) => {
    const attributes = { href: `#${name}`, "aria-current": name === current && "page" };
    return html("a", attributes, icon(screen.icon), html("span", {}, screen.title));
  });
  const [title, actions] = [html("div.title"), html("div.actions")];
  const show = () => {
    const { file, path, unsaved, undo, redo } = state.scene;
    document.title = `${unsaved ? "• " : ""}${file} – r2t2`;
    const words = html("div", { title: path }, html("h1", {}, "r2t2"), html("small", {}, file));
    refill(title, html("img", { src: "icon.svg", alt: "" }), words);
    refill(
      actions,
      unsaved && html("small.unsaved", {}, "Unsaved changes"),
      iconButton("undo", undo ? `Undo: ${undo}` : "Undo", () => act("undo"), { disabled: !undo }),
      iconButton("redo", redo ? `Redo: ${redo}` : "Redo", () => act("redo"), { disabled: !redo }),
      button("Save", save, { icon: "save", style: "primary", disabled: !unsaved }),
    );
  };
  follow(["scene"], show, signal);
  fill(document.querySelector("header"), title, html("nav", {}, tabs), actions);
  addEventListener("keydown", onKey, { signal });
}

export function showBanners() {
  const show = () => {
    document.body.classList.toggle("lost", Boolean(state.lost));
    const reload = state.scene?.unsaved ? "Discard my changes and reload" : "Reload";
    refill(
      document.querySelector("#banners"),
      state.lost && note("bad", `${state.lost} What you see is out of date.`),
      state.status?.changedOnDisk &&
        note(
          "doubt",
          `Another program has changed ${state.scene.file}.`,
          button(reload, () => act("reload")),
        ),
    );
  };
  follow(["lost", "status", "scene"], show);
}
