// What is drawn flat, with the picture: outlines, the datums' letters and the axes.

import { dot } from "./camera.js";
import { ROLES } from "./shaders.js";

const LINE_COLOURS = { [ROLES.plain]: "#8893a0", [ROLES.faded]: "#d5dae0", [ROLES.chosen]: "#1b2530" };
const DATUM_COLOUR = "#7329a8";
const FONT = "600 13px sans-serif";

// Sizes the canvas to its place on the page, and clears it.
export function flatContext(canvas) {
  canvas.width = canvas.clientWidth * devicePixelRatio;
  canvas.height = canvas.clientHeight * devicePixelRatio;
  const context = canvas.getContext("2d");
  context.scale(devicePixelRatio, devicePixelRatio);
  return Object.assign(context, { font: FONT, textAlign: "center", textBaseline: "middle", lineJoin: "round" });
}

export function drawOutlines(context, outlines, roles, pixelOf) {
  for (const { owner, places } of outlines) {
    context.strokeStyle = LINE_COLOURS[roles[owner]] ?? DATUM_COLOUR;
    context.lineWidth = roles[owner] >= ROLES.chosen ? 2 : 1;
    context.beginPath();
    for (let k = 0; k < places.length; k += 3) {
      const { x, y } = pixelOf(places, k);
      context.lineTo(x, y);
    }
    context.stroke();
  }
}

// As on a drawing: the letter in a box, on a stem with a filled triangle.
export function drawDatum(context, letter, { x, y }) {
  const width = Math.max(context.measureText(letter).width + 10, 22);
  const up = y > 50 ? -1 : 1;
  context.strokeStyle = context.fillStyle = DATUM_COLOUR;
  context.lineWidth = 1.5;
  context.fill(new Path2D(`M${x - 6} ${y}h12l-6 ${10 * up}z`));
  context.stroke(new Path2D(`M${x} ${y}v${22 * up}`));
  context.fillStyle = "#fff";
  context.fillRect(x - width / 2, y + 33 * up - 11, width, 22);
  context.strokeRect(x - width / 2, y + 33 * up - 11, width, 22);
  context.fillStyle = DATUM_COLOUR;
  context.fillText(letter, x, y + 33 * up + 1);
}

export function drawAxes(context, camera, x, y) {
  context.strokeStyle = context.fillStyle = "#566270";
  context.lineWidth = 1.5;
  [..."xyz"].forEach((name, axis) => {
    const along = [0, 1, 2].map((k) => Number(k === axis));
    const [right, down] = [dot(camera.right, along), -dot(camera.up, along)];
    context.stroke(new Path2D(`M${x} ${y}l${22 * right} ${22 * down}`));
    if (Math.hypot(right, down) > 0.2) context.fillText(name, x + 31 * right, y + 31 * down);
  });
}
