// The page's start.

import { byId } from "./dom.js";
import { addFiles, listenForFiles, withRole } from "./files.js";

/** The builder has the page to itself until it gives a plan, as a File, or null. */
async function buildPlan() {
  const { build } = await import("./builder.js");
  byId("desk").hidden = true;
  byId("builder").hidden = false;
  const plan = await build(byId("builder"), withRole("model")[0]);
  byId("builder").hidden = true;
  byId("desk").hidden = false;
  if (plan) await addFiles([plan]);
  byId("build").focus();
}

document.addEventListener("fileschange", () => {
  byId("build").hidden = withRole("model").length !== 1;
});
byId("build").onclick = buildPlan;
await listenForFiles();
document.body.dataset.ready = "yes";
