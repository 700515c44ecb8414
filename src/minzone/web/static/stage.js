// The right of the page: one job at a time, from its progress to its result or its error.

import { forget, rejoinJob, runJob } from "./api.js";
import { byId } from "./dom.js";
import { ask } from "./question.js";
import { showResult } from "./result.js";

const KEPT = location.pathname; // the key of the job in the tab's storage, by the token of its server
let stopper = null; // of the job on show
let ordered = null; // its task, files and choices, as text

/** It takes the place of the one before, whose result would otherwise pass for its own. */
export function run(task, files, choices) {
  forget({ id: sessionStorage.getItem(KEPT) });
  ordered = JSON.stringify([task, files, choices]);
  sessionStorage.setItem(`${KEPT}order`, ordered);
  byId("outdated").hidden = true;
  return watch((watching) => runJob(task, files, choices, watching));
}

/** A verdict must not pass for that of a file that was dropped later, perhaps under the same name. */
export function markIfOutdated(order) {
  byId("outdated").hidden = !order[1]?.length || JSON.stringify(order) === ordered;
}

/** After a reload, the page goes on with its job. */
export function rejoin() {
  const id = sessionStorage.getItem(KEPT);
  ordered = sessionStorage.getItem(`${KEPT}order`);
  if (id) watch((watching) => rejoinJob(id, watching));
}

function show(...ids) {
  for (const id of ["progress", "welcome", "cancelled", "failure", "result"]) byId(id).hidden = !ids.includes(id);
}

async function watch(follow) {
  stopper?.abort();
  const own = new AbortController();
  const started = Date.now();
  let shownResult;
  stopper = own;

  function take(job) {
    if (job.id) sessionStorage.setItem(KEPT, job.id);
    if (job.result && JSON.stringify(job.result) !== shownResult) showResult(job);
    shownResult = JSON.stringify(job.result);
  }

  function onProgress(job) {
    if (stopper !== own) return;
    take(job);
    show("progress", job.result && "result");
    if (byId("progress-stage").textContent !== job.stage) byId("progress-stage").textContent = job.stage;
    byId("progress-time").textContent = `${Math.floor((Date.now() - started) / 1000)} s`;
    if (job.total) byId("progress-bar").value = job.done / job.total;
    else byId("progress-bar").removeAttribute("value");
  }

  onProgress({ stage: "Starting" });
  byId("cancel").onclick = () => own.abort();
  byId("progress").focus();
  const job = await follow({ onProgress, signal: own.signal });
  if (stopper !== own) return;
  take(job);
  showEnd(job);
}

function showEnd(job) {
  const isWaiting = byId("progress").contains(document.activeElement); // and has not gone on to something else
  const question = job.question ?? job.result?.question;
  const error = job.error ?? (question && job.result.views.find((view) => view.error).error);
  if (error) {
    show("failure", job.result && !question && "result");
    byId("failure-heading").textContent = question ? `How should ${question.file} be read?` : "This did not work";
    byId("error").textContent = error;
    byId("question").hidden = !question;
    if (question) ask(question);
  } else if (job.result) show("result");
  else show("welcome", "cancelled");
  if (isWaiting) byId(error ? "failure" : job.result ? "result" : "run").focus();
}
