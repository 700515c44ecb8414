// The page's start.

import { listenForChoices, order } from "./choices.js";
import { byId } from "./dom.js";
import { addFiles, listenForFiles, withRole } from "./files.js";
import { markIfOutdated, rejoin, run } from "./stage.js";

/** The builder has the page to itself until it gives a plan, as a File, or null. */
async function buildPlan() {
  const { build } = await import("./builder.js");
  byId("desk").hidden = true;
  byId("builder").hidden = false;
  const [model] = withRole("model");
  const plan = await build(byId("builder"), model);
  byId("builder").hidden = true;
  byId("desk").hidden = false;
  if (plan) await addFiles([plan], () => model.name.split("/").slice(0, -1)); // beside the model
  byId(plan && withRole("points").length ? "run" : "build").focus();
}

byId("build").onclick = buildPlan;
for (const id of ["demo", "demo-again"]) byId(id).onclick = () => run("demo", [], {});
byId("choices").onsubmit = (event) => {
  event.preventDefault();
  run(...order());
};
listenForChoices();
rejoin();
document.addEventListener("choiceschange", () => markIfOutdated(order()));
await listenForFiles();
document.body.dataset.ready = "yes";
