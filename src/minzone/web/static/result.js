// A job's result: its verdict, its report in a frame, and its files. A batch has a view for each part.

import { fileOf, viewOf } from "./api.js";
import { byId, element } from "./dom.js";

const VERDICTS = { pass: "Pass", fail: "Fail", undecided: "Undecided", error: "Error" };
let drawn = null; // what `#shown` holds, so that a report is not loaded again when another file is ready

export function showResult(job) {
  const { views, notes = [] } = job.result;
  const titleOf = (view, index) => (index ? `${view.title}: ${VERDICTS[view.verdict].toLowerCase()}` : view.title);
  byId("view").replaceChildren(...views.map((view, value) => element("option", { value }, titleOf(view, value))));
  byId("view").onchange = (event) => showView(job, views[event.target.value]);
  byId("view").hidden = views.length === 1;
  byId("result-title").hidden = views.length > 1;
  byId("notes").replaceChildren(...notes.map((note) => element("p", { className: "note" }, note)));
  showView(job, views[0]);
}

function showView(job, view) {
  byId("verdict").hidden = !view.verdict;
  byId("verdict").className = view.verdict ?? "";
  byId("verdict").textContent = VERDICTS[view.verdict] ?? "";
  byId("result-title").textContent = view.title;
  const links = Object.entries(view.downloads).map(([label, name]) =>
    element("a", { className: "button", href: fileOf(job, name), download: name, title: name }, label),
  );
  byId("downloads").replaceChildren(links.length ? element("span", { className: "quiet" }, "Download") : "", ...links);
  const content = JSON.stringify([job.id, view.title, view.report, view.picture]);
  if (content !== drawn) byId("shown").replaceChildren(view.report ? frame(job, view) : sheet(job, view));
  drawn = content;
}

function frame(job, view) {
  const made = element("iframe", { title: `The report: ${view.title}` });
  made.setAttribute("sandbox", "allow-scripts allow-downloads");
  made.src = viewOf(job, view.report);
  return made;
}

function sheet(job, view) {
  return element(
    "div",
    { className: "sheet" },
    view.error && element("p", { className: "error" }, view.error),
    view.text && element("pre", {}, view.text),
    view.picture && element("img", { src: fileOf(job, view.picture), alt: "The points' deviations from the shape" }),
  );
}
