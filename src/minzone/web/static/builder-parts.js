// The pieces of the builder's page that only show what the job has answered.

import { element } from "./dom.js";

const SVG = "http://www.w3.org/2000/svg";

export const button = (text, onclick, properties = {}) =>
  element("button", { type: "button", onclick, ...properties }, text);

export const option = ([value, text]) => element("option", { value }, text);

export const keyOf = (feature) => `${feature.table.shape} ${feature.faces}`;

export function faceNumbers({ faces }) {
  return faces.length > 2 ? `#${faces[0]} and ${faces.length - 1} more` : `#${faces.join(", #")}`;
}

export const inOneLine = (feature) =>
  [feature.title, feature.whereabouts, faceNumbers(feature)].filter(Boolean).join(" · ");

/** The model's features under their headings. An option's value is its place in `features`. */
export function featureOptions(features) {
  const groups = new Map(features.map(({ heading }) => [heading, element("optgroup", { label: heading })]));
  for (const [value, feature] of features.entries()) {
    groups.get(feature.heading).append(option([value, inOneLine(feature)]));
  }
  return [...groups.values()];
}

/** A check as a drawing states it. */
export function callout({ frame, dimension, words }) {
  if (!frame) return element("span", {}, `${words} `, element("b", {}, dimension));
  const mark = ([text, isCircled]) => element("bdi", { className: isCircled ? "circled" : "" }, text);
  return element(
    "span",
    { className: "frame", role: "img", "aria-label": frame.words, title: frame.words },
    element("span", {}, frame.symbol ? symbol(frame.symbol) : frame.characteristic),
    frame.compartments.map((marks) => element("span", {}, marks.map(mark))),
  );
}

function symbol(outline) {
  const [svg, path] = ["svg", "path"].map((tag) => document.createElementNS(SVG, tag));
  svg.setAttribute("viewBox", "0 0 20 20");
  path.setAttribute("d", outline);
  svg.append(path);
  return svg;
}

/** The label and the control for one blank of a check. The control's name is the blank's key. */
export function blankField(blank, control = controlOf(blank)) {
  control.name = blank.key;
  const unit = blank.unit && element("span", { className: "quiet" }, ` (${blank.unit})`);
  const label = element("span", {}, blank.label, unit || null);
  return element("label", { className: `blank ${blank.kind} ${blank.key}` }, label, control);
}

function controlOf({ kind, hint, options }) {
  if (kind === "choice") return element("select", {}, options.map(option));
  if (kind === "flag") return element("input", { type: "checkbox", value: "yes" });
  return element("input", {
    placeholder: hint,
    autocomplete: "off",
    inputMode: kind === "number" ? "decimal" : "text",
  });
}

export function showError(place, error) {
  place.textContent = error?.message ?? "";
  place.hidden = !error;
  if (error) place.scrollIntoView({ block: "nearest" });
}
