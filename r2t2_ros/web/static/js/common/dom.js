// Making elements. Text always becomes a text node, so no name is ever read as markup.

const SVG = "http://www.w3.org/2000/svg";

function filled(element, classes, attributes, children) {
  element.classList.add(...classes.filter(Boolean));
  for (const [name, value] of Object.entries(attributes)) {
    if (typeof value === "function") {
      element.addEventListener(name.slice("on".length), value);
    } else if (name === "class") {
      element.classList.add(...(value || "").split(" ").filter(Boolean));
    } else if (value !== false && value !== null && value !== undefined) {
      element.setAttribute(name, value === true ? "" : value);
    }
  }
  element.append(...present(children));
  return element;
}

function present(children) {
  return children.flat(Infinity).filter((child) => child || child === 0);
}

/** An HTML element from "tag.class.class". Attributes that are functions become listeners. */
export function html(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  return filled(document.createElement(tag), classes, attributes, children);
}

/** The same for SVG. */
export function svg(selector, attributes = {}, ...children) {
  const [tag, ...classes] = selector.split(".");
  return filled(document.createElementNS(SVG, tag), classes, attributes, children);
}

const waiting = new WeakMap();

/** Replace what an element holds. While the user types in it, that waits until they leave it. */
export function fill(element, ...children) {
  element.removeEventListener("focusout", waiting.get(element));
  waiting.delete(element);
  if (!element.contains(document.activeElement) || !isTyping(document.activeElement)) {
    const focused = element.contains(document.activeElement) && nameOf(document.activeElement);
    element.replaceChildren(...present(children));
    const controls = focused ? [...element.querySelectorAll("button, select")] : [];
    controls.find((control) => nameOf(control) === focused)?.focus({ preventScroll: true });
    return;
  }
  const retry = () => waiting.get(element) === onLeave && fill(element, ...children);
  const onLeave = (event) => element.contains(event.relatedTarget) || setTimeout(retry);
  waiting.set(element, onLeave);
  element.addEventListener("focusout", onLeave);
}

/** The same, unless it would look the same. For content whose listeners never go out of date. */
export function refill(element, ...children) {
  const wanted = element.cloneNode();
  wanted.append(...present(children));
  if (!wanted.isEqualNode(element)) {
    fill(element, [...wanted.childNodes]);
  }
}

function nameOf(control) {
  return control.getAttribute("aria-label") ?? control.textContent;
}

/** Whether keys that go to this element are text. */
export function isTyping(element) {
  return element.matches("input[type=text], input[type=number]");
}

/** A message of the library as a sentence, with what it has in backticks as code. */
export function sentence(message) {
  const text = message.replace(/^[a-z](?=[a-z]* )/, (letter) => letter.toUpperCase());
  return text.split("`").map((part, index) => (index % 2 ? html("code", {}, part) : part));
}

/** "1 point" or "3 points". */
export function counted(count, noun) {
  return `${count} ${noun}${count === 1 ? "" : "s"}`;
}
