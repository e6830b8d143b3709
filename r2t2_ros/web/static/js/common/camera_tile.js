// A camera's moving picture, with its health.

import { html, refill, sentence } from "./dom.js";
import { icon } from "./icons.js";
import { address, follow, nextFrame, pause, state } from "./server.js";

const TONES = ["good", "doubt", "bad"];
const PICTURE_PERIOD = 100; // ms
const RETRY_PERIOD = 700; // ms
// A browser opens six connections to a server. Pictures take turns on two, so tracks never wait.
const turns = [Promise.resolve(), Promise.resolve()];

function inTurn(work) {
  turns.push(turns.shift().then(work));
  return turns.at(-1);
}

/** Keep a canvas showing a camera, in the way that `show()` names. */
async function stream(canvas, camera, show, signal) {
  let shown = "";
  const load = async () => {
    const width = Math.ceil(canvas.parentElement.clientWidth * devicePixelRatio);
    const url = address("picture", { camera, show: show(), width, unless: shown });
    const response = await fetch(url, { signal });
    if (response.status === 200) {
      const picture = await createImageBitmap(await response.blob());
      Object.assign(canvas, { width: picture.width, height: picture.height, hidden: false });
      canvas.getContext("bitmaprenderer").transferFromImageBitmap(picture);
      canvas.dataset.show = new URL(response.url).searchParams.get("show");
      shown = response.headers.get("ETag");
    }
    return response.ok;
  };
  while (!signal.aborted) {
    await nextFrame();
    const { top, bottom } = canvas.parentElement.getBoundingClientRect();
    const inSight = bottom > 0 && top < innerHeight;
    const soonest = pause(PICTURE_PERIOD);
    const worked = inSight && (await inTurn(() => load().catch(() => false)));
    await (worked ? soonest : pause(RETRY_PERIOD));
  }
}

/** `more` goes at the end of the caption. */
export function cameraTile(name, show, signal, ...more) {
  const canvas = html("canvas", { role: "img", "aria-label": `Picture of ${name}`, hidden: true });
  const frame = html("div.frame", {}, icon("camera"), canvas);
  const light = html("span.light");
  const remedy = html("p.remedy");
  const caption = html("figcaption", {}, light, html("b.grow", {}, name), more);
  const tile = html("figure.tile", {}, frame, caption, remedy);
  const showHealth = () => {
    const health = state.status.cameras[name];
    tile.dataset.tone = TONES[health?.level] ?? "";
    light.title = health?.message ?? "";
    refill(remedy, health?.level ? sentence(health.message) : []);
  };
  follow(["status"], showHealth, signal);
  stream(canvas, name, show, signal);
  return tile;
}
