// Talking to the server. Every address is relative, and so carries the token. A refusal is thrown as its sentence.

const GONE = "minzone no longer answers: start `minzone serve` again, and open the address that it prints";

export async function call(method, path, body) {
  const answer = await fetch(path, { method, body: body && JSON.stringify(body) }).catch(() => null);
  if (!answer || answer.status === 403) throw new Error(GONE);
  const content = await answer.json().catch(() => ({ error: `the server failed with status ${answer.status}` }));
  if (!answer.ok) throw new Error(content.error);
  return content;
}

/** Sends a File from the disk as it is read. `fetch` cannot tell how far it is. */
export function upload(file, folders, onProgress, signal) {
  const query = new URLSearchParams([["name", file.name], ...folders.map((folder) => ["folder", folder])]);
  return new Promise((resolve, reject) => {
    const request = new XMLHttpRequest();
    request.open("POST", `files?${query}`);
    request.responseType = "json";
    request.upload.onprogress = (event) => onProgress(event.loaded);
    request.onload = () =>
      request.status === 200 ? resolve(request.response) : reject(new Error(request.response?.error ?? GONE));
    request.onerror = () => reject(new Error(`${file.name} could not be read, or else ${GONE}`));
    request.onabort = () => resolve(null);
    signal.addEventListener("abort", () => request.abort());
    request.send(file);
  });
}

/**
 * Runs one of the server's TASKS on some dropped files, and gives the job as it ended: its `state` is "done" with a
 * `result`, "failed" with an `error`, or "cancelled". `onProgress` gets it meanwhile, with `stage`, `done` and `total`.
 */
export function runJob(task, files, choices = {}, watching = {}) {
  const roles = Object.fromEntries(files.map((file) => [file.id, file.role]));
  return follow(call("POST", "jobs", { task, files: roles, choices }), watching);
}

/** The same for a job that was started before. */
export const rejoinJob = (id, watching) => follow(call("GET", `jobs/${id}`), watching);

async function follow(started, { onProgress, signal }) {
  let job = {};
  try {
    job = await started;
    while (job.state === "running") {
      onProgress?.(job);
      await new Promise((resolve) => setTimeout(resolve, 100));
      job = await (signal?.aborted ? call("POST", `jobs/${job.id}/cancel`) : call("GET", `jobs/${job.id}`));
    }
    return job;
  } catch (error) {
    return { ...job, state: "failed", error: error.message };
  }
}

/** The address of a file that a job wrote. */
export const fileOf = (job, name) => `jobs/${job.id}/files/${encodeURIComponent(name)}`;

/** The address at which to show one. It lacks the token, since a report's scripts can read it. */
export const viewOf = (job, name) => `/${job.key}/${encodeURIComponent(name)}`;

/** Removes a job's files. */
export const forget = (job) => job?.id && call("DELETE", `jobs/${job.id}`).catch(() => {});
