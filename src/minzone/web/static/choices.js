// What can be done with the dropped files, and the fields that go with it. The form itself keeps the choices.

import { forget, runJob } from "./api.js";
import { byId, element } from "./dom.js";
import { files, withRole } from "./files.js";

const form = byId("choices");
const VERBS = { inspect: "Inspect", compare: "Compare", fit: "Fit" };
const described = new Map(); // by a model's id: its job, or undefined while that runs
let chosen = null; // the task that the user picked, if any
let known = []; // the names of the points that the options for reading were given for

export const fieldOf = (name) => form.elements[name];

/** Whether it applies to the task and the files at hand. */
export const applies = (field) => !field.closest("[data-tasks][hidden]");

const options = (within) => [...within.querySelectorAll("input:not([name=task]), select")];
const contentOf = (field) => (field.type === "checkbox" ? field.checked : field.value.trim());

/** The task, its files and its choices. */
export function order() {
  const task = fieldOf("task").value;
  const fields = options(form).filter(applies);
  const choices = Object.fromEntries(fields.map((field) => [field.name, contentOf(field)]));
  const scan = withRole("points").filter((file) => file.name === fieldOf("scan").value);
  return [task, { inspect: files, compare: [...withRole("model"), ...scan], fit: scan }[task], choices];
}

/** Undefined while it is being read. */
function descriptionOf(model) {
  if (!described.has(model.id)) {
    described.set(model.id, undefined);
    runJob("describe", [model]).then((job) => {
      described.set(model.id, job);
      forget(job);
      update();
    });
  }
  return described.get(model.id);
}

/** The tasks, the likeliest first; and a sentence on what was found or is missing. */
function offers() {
  const [models, plans, points] = ["model", "plan", "points"].map(withRole);
  if (plans.length > 1) return { tasks: [], advice: "There are several plans: remove all but one." };
  if (models.length > 1) return { tasks: [], advice: "There are several models: remove all but one." };
  if (plans.length) return { tasks: models.length && points.length ? ["inspect", "compare"] : ["inspect"] };
  if (!models.length) return { tasks: ["fit"], advice: "To judge a whole part, also drop its model or a plan." };
  const job = descriptionOf(models[0]);
  if (!job) return { tasks: [], advice: "Looking for tolerances in the model…" };
  if (job.error) return { tasks: [], advice: job.error, isFault: true };
  const isBare = !job.result.has_tolerances;
  const advice = `The model has ${isBare ? "no" : "its own"} tolerances.`;
  if (!points.length)
    return { tasks: [], advice: `${advice} Drop a scan${isBare ? ", or build a plan" : ""}.`, isBare };
  return { tasks: isBare ? ["compare"] : ["inspect", "compare"], advice, isBare };
}

export function update() {
  form.hidden = !files.length;
  const { tasks, advice = "", isBare = false, isFault = false } = offers();
  const task = tasks.includes(chosen) ? chosen : tasks[0];
  const models = withRole("model");
  byId("advice").textContent = advice;
  byId("advice").className = isFault ? "error" : "quiet";
  for (const radio of fieldOf("task")) {
    radio.closest("label").hidden = !tasks.includes(radio.value);
    radio.checked = radio.value === task;
  }
  const holds = {
    several: withRole("points").length > 1,
    mesh: models.some((file) => /\.(stl|obj|ply)$/i.test(file.name)),
    "no-plan": !withRole("plan").length,
    criterion: fieldOf("shape").value !== "ball",
  };
  for (const part of form.querySelectorAll("[data-tasks]")) {
    part.hidden = !part.dataset.tasks.split(" ").includes(task) || holds[part.dataset.when] === false;
  }
  fieldOf("shape").required = task === "fit";
  for (const details of form.querySelectorAll("details")) {
    const given = options(details).filter((field) => applies(field) && contentOf(field));
    details.querySelector(".count").textContent = given.length ? `(${given.length} set)` : "";
  }
  byId("run").hidden = !task;
  byId("run").textContent = VERBS[task] ?? "";
  byId("run").classList.toggle("primary", !isBare);
  byId("build").hidden = models.length !== 1 || isFault;
  byId("build").classList.toggle("primary", isBare);
  document.dispatchEvent(new Event("choiceschange"));
}

function takeFiles() {
  const names = withRole("points").map((file) => file.name);
  const scan = fieldOf("scan");
  const newest = known.includes(scan.value) && names.find((name) => !known.includes(name));
  const selected = newest || scan.value;
  scan.replaceChildren(...names.map((name) => element("option", { value: name, selected: name === selected }, name)));
  // A unit or columns that were given for other files would misread new ones without a word.
  if (known.length && names.some((name) => !known.includes(name))) {
    for (const field of options(byId("reading"))) {
      if (field.type === "checkbox") field.checked = false;
      else field.value = "";
    }
  }
  if (names.length) known = names;
  update();
}

export function listenForChoices() {
  document.addEventListener("fileschange", takeFiles);
  form.addEventListener("input", (event) => {
    if (event.target.name === "task") chosen = event.target.value;
    update();
  });
}
