// An ambiguous file: its first rows, and the fields that would settle how to read it.

import { applies, fieldOf, update } from "./choices.js";
import { byId, element } from "./dom.js";

const AXES = ["x", "y", "z"];
const ROLES = [...AXES, "label", "angle", "radius", "deviation"];

/** The answers go into the page's own fields, which then run the job again. */
export function ask({ file, options, rows }) {
  const originals = options.map(fieldOf).filter(applies);
  const labels = originals.map((field) => field.closest("label").cloneNode(true));
  const form = byId("question");
  byId("answers").replaceChildren(...labels);
  for (const field of originals) form.elements[field.name].value = field.value;
  byId("rows").replaceChildren(rows.length ? table(file, rows, form.elements.columns) : "");
  form.onsubmit = (event) => {
    event.preventDefault();
    for (const field of originals) field.value = form.elements[field.name].value;
    byId("reading").open = true;
    update();
    byId("choices").requestSubmit();
  };
}

/** With a field for the columns, each column's head offers its roles, and fills that in. */
function table(file, rows, field) {
  const numbers = Array.from({ length: Math.max(...rows.map((row) => row.length)) }, (_, index) => index + 1);
  const onchange = () => {
    field.value = columnsOf(lists.map((list) => list.value));
  };
  const roles = () => [element("option", { value: "" }, "–"), ...ROLES.map((role) => element("option", {}, role))];
  const lists = numbers.map((number) => element("select", { "aria-label": `Column ${number}`, onchange }, roles()));
  const heads = numbers.map((number) => element("th", { scope: "col" }, number, field ? lists[number - 1] : null));
  const line = (row) => element("tr", {}, ...row.map((cell) => element("td", {}, cell)));
  return element(
    "table",
    {},
    element("caption", {}, "The first rows of ", element("bdi", {}, file)),
    numbers.length > 1 && element("thead", {}, element("tr", {}, heads)),
    element("tbody", {}, rows.map(line)),
  );
}

/** As `--columns` takes them. Plain coordinates go without their roles, which only text files know. */
function columnsOf(roles) {
  const given = ROLES.flatMap((role) => roles.flatMap((own, index) => (own === role ? [[role, index + 1]] : [])));
  const arePlain = given.every(([role], index) => role === AXES[index]);
  return given.map(([role, number]) => (arePlain ? number : `${role}=${number}`)).join(",");
}
