// The dropped files: sending them, listing them, and what each is taken for.

import { call, upload } from "./api.js";
import { byId, bytes, element } from "./dom.js";

const ROLES = { model: "Model", plan: "Plan", points: "Points" };

/** Each is { id, name, size, role }. The document gets a "fileschange" event whenever they change. */
export let files = [];
export const withRole = (role) => files.filter((file) => file.role === role);

let mostBytes = Infinity;
let queue = Promise.resolve();
let sending = new AbortController();

/** Adds File objects, which replace those of the same names. `folders` gives the ones that a file was dropped in. */
export function addFiles(added, folders = () => []) {
  const { signal } = sending;
  queue = queue.then(() => send(added, folders, signal));
  return queue;
}

async function send(added, folders, signal) {
  const faults = [];
  const total = added.reduce((sum, file) => sum + file.size, 0);
  let before = 0;
  const show = (sent) => {
    byId("sending-bar").value = (before + sent) / (total || 1);
  };
  byId("sending").hidden = false;
  byId("choices").inert = true;
  for (const file of added) {
    if (signal.aborted) break;
    byId("sending-name").textContent = file.name;
    show(0);
    try {
      if (file.size > mostBytes) throw new Error(`${file.name} is larger than the page's limit of ${bytes(mostBytes)}`);
      await upload(file, folders(file), show, signal);
    } catch (error) {
      faults.push(error.message);
    }
    before += file.size;
  }
  await refresh(faults);
  byId("sending").hidden = true;
  byId("choices").inert = false;
}

/** Takes the list from the server, and keeps the roles that were chosen here. */
export async function refresh(faults = []) {
  try {
    const listed = await call("GET", "files");
    const roles = new Map(files.map((file) => [file.name, file.role]));
    files = listed.files.map((file) => ({ ...file, role: roles.get(file.name) ?? file.role }));
    // A mesh may be a model or a scan. Beside another model it is taken for a scan.
    const isMesh = (file) => /\.(stl|obj)$/i.test(file.name);
    for (const file of withRole("model").reverse()) {
      if (isMesh(file) && !roles.has(file.name) && withRole("model").length > 1) file.role = "points";
    }
    mostBytes = listed.most_bytes;
    byId("limit").textContent = bytes(mostBytes);
  } catch (error) {
    faults.push(error.message);
  }
  byId("file-error").textContent = [...new Set(faults)].join("\n");
  byId("file-error").hidden = !faults.length;
  const order = Object.keys(ROLES);
  files.sort(
    (a, b) => order.indexOf(a.role) - order.indexOf(b.role) || a.name.localeCompare(b.name, "en", { numeric: true }),
  );
  byId("file-list").replaceChildren(...files.map(row));
  byId("clear").hidden = !files.length;
  changed();
}

const changed = () => document.dispatchEvent(new Event("fileschange"));

export async function removeFiles(removed) {
  await Promise.allSettled(removed.map((file) => call("DELETE", `files/${file.id}`)));
  await refresh();
}

function row(file) {
  const options = Object.entries(ROLES).map(([value, text]) =>
    element("option", { value, selected: value === file.role }, text),
  );
  const onchange = (event) => {
    file.role = event.target.value;
    changed();
  };
  const onclick = () => removeFiles([file]).then(() => byId("choose").focus());
  return element(
    "li",
    {},
    element("bdi", { className: "name" }, file.name),
    element("span", { className: "quiet" }, bytes(file.size)),
    element("select", { "aria-label": `What ${file.name} is`, onchange }, options),
    element("button", { type: "button", className: "plain", "aria-label": `Remove ${file.name}`, onclick }, "×"),
  );
}

/** `found` has each File's folders. A folder with a plan in it is the place that the plan's names start from. */
function addTree(found) {
  const visible = [...found].filter(([file, folders]) => ![file.name, ...folders].some((name) => name[0] === "."));
  const isPlan = (file) => /\.toml$/i.test(file.name);
  const homes = visible.filter(([file, folders]) => isPlan(file) && folders.length === 1).map(([, [home]]) => home);
  const folders = (file) => found.get(file).slice(homes.includes(found.get(file)[0]) ? 1 : 0);
  return addFiles(
    [...found.keys()].filter((file) => !found.get(file).length || visible.some(([own]) => own === file)),
    folders,
  );
}

async function walk(entry, folders, found) {
  if (entry.isFile) {
    found.set(await new Promise((resolve, reject) => entry.file(resolve, reject)), folders);
    return;
  }
  const reader = entry.createReader();
  const next = () => new Promise((resolve, reject) => reader.readEntries(resolve, reject));
  for (let some = await next(); some.length; some = await next()) {
    for (const child of some) await walk(child, [...folders, entry.name], found);
  }
}

async function drop(event) {
  event.preventDefault();
  document.body.classList.remove("dragging");
  const items = [...event.dataTransfer.items].filter((item) => item.kind === "file");
  const found = new Map();
  try {
    for (const [entry, file] of items.map((item) => [item.webkitGetAsEntry(), item.getAsFile()])) {
      if (entry?.isDirectory) await walk(entry, [], found);
      else found.set(file, []);
    }
  } catch (error) {
    await refresh([`a dropped folder cannot be read: ${error.message}`]);
    return;
  }
  await addTree(found);
}

export function listenForFiles() {
  addEventListener("dragover", (event) => {
    event.preventDefault();
    document.body.classList.add("dragging");
  });
  addEventListener("dragleave", (event) => event.relatedTarget || document.body.classList.remove("dragging"));
  addEventListener("drop", drop);
  for (const [button, picker] of [
    [byId("choose"), byId("picker")],
    [byId("choose-folder"), byId("folder-picker")],
  ]) {
    button.onclick = () => picker.click();
    picker.onchange = () => {
      addTree(new Map([...picker.files].map((file) => [file, file.webkitRelativePath.split("/").slice(0, -1)])));
      picker.value = "";
    };
  }
  byId("clear").onclick = () => removeFiles(files).then(() => byId("choose").focus());
  byId("stop-sending").onclick = () => {
    sending.abort();
    sending = new AbortController();
  };
  return refresh();
}
