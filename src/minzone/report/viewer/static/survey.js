// Small pictures that are never shown tell where a face can be seen, and from which side it is seen best.

import { Camera } from "./camera.js";

const SIDE = 96; // pixels
const TILTS = [35, -35, 62, -62, 12].map((degrees) => (degrees * Math.PI) / 180);
const TURNS = [30, -30, 60, -60, 120, -120, 150, -150].map((degrees) => (degrees * Math.PI) / 180);
const CLEARLY = 1.08; // a later side must be so much better than an earlier, which is the more usual

// `weights` maps owners to how much it matters to see them. Seeing a little of each beats seeing much of one.
export function bestSide(painter, weights) {
  const { scene } = painter;
  if (scene.isFlat) return new Camera(0, Math.PI / 2);
  const { target, span } = new Camera(0, 0).fitted(scene, (owner) => weights.has(owner), 1, 0.1);
  let best = { score: -1 };
  for (const tilt of TILTS) {
    for (const turn of TURNS) {
      const camera = new Camera(turn, tilt, target, Math.min(1.5 * span, 1.1));
      const counts = new Map();
      for (const owner of painter.owners(camera, SIDE, SIDE, 0.25)) {
        if (weights.has(owner)) counts.set(owner, (counts.get(owner) ?? 0) + 1);
      }
      let score = 0;
      for (const [owner, count] of counts) score += weights.get(owner) * Math.log1p(count);
      if (score > best.score + Math.log(CLEARLY)) best = { score, camera };
    }
  }
  return best.camera;
}

// For a view of this size on the page: a function that finds a pixel well inside what shows of some owners.
export function finder(painter, camera, pageWidth, pageHeight) {
  const height = Math.max(Math.round(pageHeight / 2), 1);
  const width = Math.max(Math.round((height * pageWidth) / pageHeight), 1);
  const owners = painter.owners(camera, width, height, 0.5);
  const room = roomAbout(owners, width);
  return (isChosen) => {
    let best = -1;
    owners.forEach((owner, k) => {
      if (owner >= 0 && (best < 0 || room[k] > room[best]) && isChosen(owner)) best = k;
    });
    if (best < 0) return null;
    const [column, row] = [best % width, Math.floor(best / width)];
    return { x: ((column + 0.5) * pageWidth) / width, y: pageHeight - ((row + 0.5) * pageHeight) / height };
  };
}

// Each pixel's distance from another owner or the border, in steps along rows and columns.
function roomAbout(owners, width) {
  const room = new Int32Array(owners.length);
  const via = (k, other) => (owners[other] === owners[k] ? room[other] + 1 : 0);
  for (let k = 0; k < room.length; k++) room[k] = k % width ? Math.min(via(k, k - 1), via(k, k - width)) : 0;
  for (let k = room.length - 1; k >= 0; k--) room[k] = Math.min(room[k], via(k, k + 1), via(k, k + width));
  return room;
}
