// A parallel projection, as on a drawing. It turns about z, and tilts up and down.

import { forPlacesOf } from "./scene.js";

const FILLED = 0.84; // of the view, when it is fitted to something

export const dot = (a, b, start = 0) => a[0] * b[start] + a[1] * b[start + 1] + a[2] * b[start + 2];

export class Camera {
  // `span` is half the view's height, in the scene's units.
  constructor(turn, tilt, target = [0, 0, 0], span = 1) {
    Object.assign(this, { turn, tilt, target, span });
    const [sin, cos] = [Math.sin(turn), Math.cos(turn)];
    this.right = [cos, sin, 0];
    this.up = [-sin * Math.sin(tilt), cos * Math.sin(tilt), Math.cos(tilt)];
    this.towards = [sin * Math.cos(tilt), -cos * Math.cos(tilt), Math.sin(tilt)];
  }

  turned(turn, tilt) {
    return new Camera(this.turn + turn, this.tilt + tilt, this.target, this.span);
  }

  // By so many half heights of the view.
  panned(right, up) {
    const target = this.target.map((own, k) => own + this.span * (right * this.right[k] + up * this.up[k]));
    return new Camera(this.turn, this.tilt, target, this.span);
  }

  // What is shown so many half heights from the middle stays there.
  zoomed(factor, right = 0, up = 0) {
    const span = Math.min(Math.max(this.span / factor, 0.002), 8);
    const share = 1 - span / this.span;
    return new Camera(this.turn, this.tilt, this.panned(share * right, share * up).target, span);
  }

  // From the same side, so that the chosen owners fill a view of this width for each height.
  fitted(scene, isChosen, aspect, leastSpan = 0.002) {
    const axes = [this.right, this.up, this.towards];
    const low = [Infinity, Infinity, Infinity];
    const high = [-Infinity, -Infinity, -Infinity];
    forPlacesOf(scene, isChosen, (places, start) => {
      for (let k = 0; k < 3; k++) {
        const along = dot(axes[k], places, start);
        low[k] = Math.min(low[k], along);
        high[k] = Math.max(high[k], along);
      }
    });
    if (low[0] > high[0]) return this;
    const middle = low.map((own, k) => (own + high[k]) / 2);
    const target = [0, 1, 2].map((k) => dot(middle, [axes[0][k], axes[1][k], axes[2][k]]));
    const span = Math.max((high[0] - low[0]) / aspect, high[1] - low[1]) / 2 / FILLED;
    return new Camera(this.turn, this.tilt, target, Math.max(span, leastSpan));
  }

  // On the way to another camera, turning the shorter way round.
  towardsCamera(other, share) {
    const shorter = (angle) => angle - 2 * Math.PI * Math.round(angle / (2 * Math.PI));
    return new Camera(
      this.turn + share * shorter(other.turn - this.turn),
      this.tilt + share * shorter(other.tilt - this.tilt),
      this.target.map((own, k) => own + share * (other.target[k] - own)),
      this.span * (other.span / this.span) ** share,
    );
  }

  // The column and row of a place, in a view of this size.
  pixel(places, start, width, height) {
    const zoom = height / 2 / this.span;
    const x = width / 2 + zoom * (dot(this.right, places, start) - dot(this.right, this.target));
    const y = height / 2 - zoom * (dot(this.up, places, start) - dot(this.up, this.target));
    return { x, y };
  }
}
