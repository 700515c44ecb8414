// A part that can be turned, pointed at and lit. Faces go by their numbers.

import { Camera } from "./camera.js";
import { listen } from "./controls.js";
import { drawAxes, drawDatum, drawOutlines, flatContext } from "./overlay.js";
import { Painter } from "./painter.js";
import { unpackScene } from "./scene.js";
import { ROLES } from "./shaders.js";
import { bestSide, finder } from "./survey.js";

const REST = 150; // milliseconds without motion, after which the picture is drawn finely
const FLIGHT = 400; // milliseconds
const CLOSEST = 0.5; // of the whole part's span: turning to a small feature still shows where it is
const HELP = "Drag or use the arrow keys to turn. With Shift, they pan. Plus and minus zoom, and Enter chooses.";

export class Viewer {
  onChoose = () => {}; // with a face's number, or null, and the event
  describe = () => ""; // words a deviation, or its lack: null if there is no point, and NaN if that has none
  isAtRest = false;

  // Fills the element, which needs a height. Gives null if the browser cannot draw.
  static async open(element, packed) {
    const canvas = document.createElement("canvas");
    const gl = canvas.getContext("webgl2", { antialias: false, depth: false, preserveDrawingBuffer: true });
    if (!gl || !globalThis.DecompressionStream) return null;
    const scene = await unpackScene(packed);
    try {
      return new Viewer(element, canvas, new Painter(gl, scene));
    } catch (error) {
      console.error(error);
      return null;
    }
  }

  constructor(element, canvas, painter) {
    Object.assign(this, { element, canvas, painter, scene: painter.scene, datums: {} });
    this.roles = new Uint32Array(this.scene.numbers.length);
    this.under = document.createElement("canvas");
    this.over = document.createElement("canvas");
    this.tip = Object.assign(document.createElement("div"), { className: "tip", hidden: true, role: "status" });
    element.replaceChildren(this.under, canvas, this.over, this.tip);
    element.classList.add("viewer");
    Object.assign(element, { tabIndex: 0, role: "application", ariaLabel: `The part in 3-D. ${HELP}` });
    this.camera = this.home = this.scene.isFlat ? new Camera(0, Math.PI / 2) : new Camera(-0.55, 0.6);
    listen(this, element);
    new ResizeObserver(() => this.resized()).observe(element);
    canvas.addEventListener("webglcontextlost", (event) => event.preventDefault()); // which asks to have it back
    canvas.addEventListener("webglcontextrestored", () => {
      this.painter = Object.assign(new Painter(painter.gl, this.scene), { limit: this.painter.limit });
      this.painter.setRoles(this.roles);
      this.redraw();
    });
    this.resized();
  }

  // Half the tolerance, to which the colours are tied.
  setLimit(limit) {
    this.painter.limit = limit;
    this.redraw();
  }

  // Outlines these faces and those of each datum, and fades the rest. With neither, all is plain again.
  light({ faces = [], datums = {} } = {}) {
    this.datums = datums;
    const [isChosen, isDatum] = [this.among(faces), this.among(Object.values(datums).flat())];
    const other = faces.length || Object.keys(datums).length ? ROLES.faded : ROLES.plain;
    this.roles = this.roles.map((_, owner) => (isChosen(owner) ? ROLES.chosen : isDatum(owner) ? ROLES.datum : other));
    this.painter.setRoles(this.roles);
    this.redraw();
  }

  // To the side from which these faces are seen best, and if it can be, the `others` too.
  turnTo(faces, others = []) {
    if (!faces.length) return;
    const side = this.sideOf(faces, others);
    this.fly(side.fitted(this.scene, this.among([...faces, ...others]), this.aspect, this.closest));
  }

  // Makes that side the one from which the whole part is shown.
  startFrom(faces) {
    if (faces.length) this.home = this.sideOf(faces, []);
    this.camera = this.whole;
    this.redraw();
  }

  showAll() {
    this.fly(this.whole);
  }

  // In the window: a pixel at which this face shows, or null.
  pixelOf(face) {
    this.land();
    return this.inWindow(finder(this.painter, this.camera, ...this.size)(this.among([face])));
  }

  // In the window: where a point of the part is drawn, whether or not something hides it.
  pixelAt(point) {
    this.land();
    return this.inWindow(this.camera.pixel(this.scene.fromPartAxes(point), 0, ...this.size));
  }

  nameOf(face) {
    return this.scene.nameOf(this.scene.numbers.indexOf(face));
  }

  // What follows is for controls.js. Places are in pixels from the element's corner.

  move(camera) {
    Object.assign(this, { camera, flight: null, wasMoved: true });
    this.point(null);
    this.redraw(true);
  }

  choose(place, event) {
    const { owner } = this.pick(place);
    this.point(place);
    this.onChoose(owner < 0 ? null : this.scene.numbers[owner], event);
  }

  point(place, isByKeys = false) {
    this.pointed = place && { place, isByKeys };
    this.element.classList.toggle("by-keys", isByKeys);
    const found = place && this.isAtRest ? this.pick(place) : { owner: -1 };
    this.tip.hidden = found.owner < 0 && !found.isBeyond;
    if (this.tip.hidden) return;
    const value = this.describe(found.spot < 0 ? null : this.scene.deviations[found.spot]);
    this.tip.textContent = found.isBeyond ? "Beyond reach" : `${value}\n${this.scene.nameOf(found.owner)}`.trim();
    const [width, height] = this.size;
    this.tip.style.left = `${place.x > width / 2 ? place.x - this.tip.offsetWidth - 12 : place.x + 14}px`;
    this.tip.style.top = `${place.y > height - 70 ? place.y - this.tip.offsetHeight - 10 : place.y + 14}px`;
  }

  // The rest is private.

  get size() {
    return [this.element.clientWidth || 1, this.element.clientHeight || 1];
  }

  get aspect() {
    return this.size[0] / this.size[1];
  }

  get whole() {
    return this.home.fitted(this.scene, () => true, this.aspect);
  }

  get closest() {
    return CLOSEST * this.whole.span;
  }

  among(faces) {
    const numbers = new Set(faces);
    return (owner) => numbers.has(this.scene.numbers[owner]);
  }

  sideOf(faces, others) {
    const [isChosen, isOther] = [this.among(faces), this.among(others)];
    const weights = new Map();
    this.roles.forEach((_, owner) => {
      if (isChosen(owner)) weights.set(owner, 1 / faces.length);
      else if (isOther(owner)) weights.set(owner, 0.15 / others.length);
    });
    return bestSide(this.painter, weights);
  }

  inWindow(place) {
    const box = this.element.getBoundingClientRect();
    return place && { x: box.left + this.element.clientLeft + place.x, y: box.top + this.element.clientTop + place.y };
  }

  pick({ x, y }) {
    if (!this.isAtRest) this.land();
    const [width, height] = this.size;
    const within = (share, count) => Math.min(Math.max(Math.floor(share * count), 0), count - 1);
    return this.painter.pick(within(x / width, this.canvas.width), within(1 - y / height, this.canvas.height));
  }

  resized() {
    if (!this.wasMoved) this.camera = this.whole;
    this.redraw();
  }

  fly(to) {
    const isInstant = matchMedia("(prefers-reduced-motion: reduce)").matches;
    this.move(isInstant ? to : this.camera);
    if (!isInstant) this.flight = { from: this.camera, to, start: performance.now() };
  }

  // Ends any motion at once.
  land() {
    if (this.isAtRest) return;
    if (this.flight) Object.assign(this, { camera: this.flight.to, flight: null });
    this.draw(false);
  }

  redraw(isMoving = false) {
    this.isAtRest = false;
    clearTimeout(this.resting);
    cancelAnimationFrame(this.frame);
    this.frame = requestAnimationFrame(() => this.draw(isMoving || Boolean(this.flight)));
  }

  draw(isMoving) {
    clearTimeout(this.resting);
    cancelAnimationFrame(this.frame);
    if (this.flight) {
      const { from, to, start } = this.flight;
      const share = Math.min((performance.now() - start) / FLIGHT, 1);
      this.camera = from.towardsCamera(to, share * share * (3 - 2 * share));
      if (share === 1) this.flight = null;
    }
    const [width, height] = this.size;
    const density = isMoving ? 1 : this.painter.finest;
    Object.assign(this.canvas, { width: Math.round(width * density), height: Math.round(height * density) });
    this.painter.paint(this.camera, this.canvas.width, this.canvas.height, density);
    this.drawFlat(isMoving);
    this.isAtRest = !isMoving;
    if (this.flight) this.redraw(true);
    else if (isMoving) this.resting = setTimeout(() => this.draw(false), REST);
    else if (this.pointed) this.point(this.pointed.place, this.pointed.isByKeys);
  }

  drawFlat(isMoving) {
    const { camera, size } = this;
    const pixelOf = (places, start) => camera.pixel(places, start, ...size);
    drawOutlines(flatContext(this.under), this.scene.outlines, this.roles, pixelOf);
    const context = flatContext(this.over);
    drawAxes(context, camera, 42, size[1] - 42);
    if (isMoving || !Object.keys(this.datums).length) return;
    const find = finder(this.painter, camera, ...size);
    for (const [letter, faces] of Object.entries(this.datums)) {
      const place = find(this.among(faces));
      if (place) drawDatum(context, letter, place);
    }
  }
}
