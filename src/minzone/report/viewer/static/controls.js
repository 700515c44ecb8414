// Turns what the pointer, fingers and keys do into calls of the viewer.

const CLICK = 4; // pixels: a pointer that moves less has clicked
const KEY_STEP = 0.15; // radians, or half heights of the view
const ARROWS = { ArrowLeft: [-1, 0], ArrowRight: [1, 0], ArrowUp: [0, -1], ArrowDown: [0, 1] };
const ZOOMS = { "+": 1.25, "=": 1.25, "-": 0.8 };

export function listen(viewer, element) {
  const held = new Map(); // where each pointer that is down was last
  let travel = 0;
  const local = (event) => {
    const box = element.getBoundingClientRect();
    return { x: event.clientX - box.left, y: event.clientY - box.top };
  };
  const inHalfHeights = (pixels) => (2 * pixels) / element.clientHeight;
  const drag = (right, down, isPan) => {
    const { camera } = viewer;
    viewer.move(isPan ? camera.panned(-right, down) : camera.turned(-1.6 * right, 1.6 * down));
  };

  element.addEventListener("pointerdown", (event) => {
    element.setPointerCapture(event.pointerId);
    if (!held.size) travel = 0;
    held.set(event.pointerId, local(event));
  });
  element.addEventListener("pointermove", (event) => {
    const now = local(event);
    const last = held.get(event.pointerId);
    if (!last) {
      viewer.point(now);
      return;
    }
    const other = [...held.values()].find((place) => place !== last);
    held.set(event.pointerId, now);
    travel += Math.hypot(now.x - last.x, now.y - last.y);
    if (travel < CLICK) return;
    const isPan = Boolean(other) || event.shiftKey || event.buttons > 1;
    drag(inHalfHeights(now.x - last.x) / held.size, inHalfHeights(now.y - last.y) / held.size, isPan);
    if (other) {
      const apart = (place) => Math.hypot(place.x - other.x, place.y - other.y) + 1;
      viewer.move(viewer.camera.zoomed(apart(now) / apart(last)));
    }
  });
  element.addEventListener("pointerup", (event) => {
    if (held.delete(event.pointerId) && travel < CLICK && event.button === 0) viewer.choose(local(event), event);
  });
  element.addEventListener("pointercancel", (event) => held.delete(event.pointerId));
  element.addEventListener("pointerleave", () => viewer.point(null));
  element.addEventListener("contextmenu", (event) => event.preventDefault());

  // Until the view is clicked the wheel scrolls the page, so that a reader is not caught in it.
  const zoom = (event) => {
    if (document.activeElement !== element && !event.ctrlKey) return;
    event.preventDefault();
    const { x, y } = local(event);
    const pixels = event.deltaY * (event.deltaMode ? 30 : 1);
    const [right, up] = [inHalfHeights(x - element.clientWidth / 2), 1 - inHalfHeights(y)];
    viewer.move(viewer.camera.zoomed(Math.exp(-pixels / 500), right, up));
  };
  element.addEventListener("wheel", zoom, { passive: false });

  element.addEventListener("keydown", (event) => {
    if (event.ctrlKey || event.metaKey || event.altKey) return;
    const middle = { x: element.clientWidth / 2, y: element.clientHeight / 2 };
    if (ARROWS[event.key]) drag(...ARROWS[event.key].map((step) => step * KEY_STEP), event.shiftKey);
    else if (ZOOMS[event.key]) viewer.move(viewer.camera.zoomed(ZOOMS[event.key]));
    else if (event.key === "Home") viewer.showAll();
    else if (event.key === "Enter") viewer.choose(middle, event);
    else return;
    event.preventDefault();
    viewer.point(middle, true);
  });
  element.addEventListener("blur", () => viewer.point(null));
}
