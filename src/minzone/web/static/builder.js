// Building a plan by choosing faces. This keeps the choices; the job says what they mean, and whether they are sound.

import { call } from "./api.js";
import { CheckForm } from "./builder-check.js";
import { ModelJob } from "./builder-job.js";
import { button, callout, faceNumbers, featureOptions, keyOf, option, showError } from "./builder-parts.js";
import { byId, element } from "./dom.js";

const LETTERS = [..."ABCDEFGHJKLMNPRSTUVWXYZ"];
const SETTINGS = {
  standard: ["Standard", { iso: "ISO", asme: "ASME" }],
  units: ["Tolerances in", { mm: "mm", in: "inches" }],
  model_units: ["The mesh is in", { mm: "mm", in: "inches", um: "µm", cm: "cm", m: "m" }],
};

/** Fills `section`, and gives the plan as a File, or null if the user goes back without one. */
export async function build(section, model) {
  if (!byId("builder-style"))
    await load("link", { id: "builder-style", rel: "stylesheet", href: "static/builder.css" });
  const job = new ModelJob(model);
  const plan = await new Promise((resolve) => new Builder(section, model, job, resolve).open());
  job.close();
  section.replaceChildren();
  return plan;
}

const load = (tag, properties) =>
  new Promise((done) => document.head.append(element(tag, { ...properties, onload: done, onerror: done })));

class Builder {
  constructor(section, model, job, leave) {
    Object.assign(this, { section, job, leave, viewer: null, meanings: [], chosen: null, changing: null });
    this.fileName = model.name.split("/").pop();
    // The choices outlast a reload and a run. They go with this very file, as another may number its faces otherwise.
    this.store = `builder ${location.pathname} ${model.id}`;
    this.choices = JSON.parse(sessionStorage.getItem(this.store)) ?? {
      standard: "iso",
      units: "mm",
      model_units: "mm",
      datums: {},
      entries: [],
    };
    this.queue = Promise.resolve();
    this.waiting = 0;
  }

  part(id) {
    return this.section.querySelector(`#${id}`);
  }

  ask(about, rest = {}) {
    return this.job.ask({ about, choices: this.choices, ...rest });
  }

  /** One thing at a time, in the order of the clicks. Its error is shown in the element with this id. */
  act(errorId, action) {
    this.waiting += 1;
    this.section.setAttribute("aria-busy", true);
    this.queue = this.queue.then(async () => {
      for (const shown of this.section.querySelectorAll(".error")) showError(shown, null);
      await action().catch((error) => this.job.isClosed || showError(this.part(errorId), error));
      this.waiting -= 1;
      this.section.setAttribute("aria-busy", this.waiting > 0);
    });
  }

  open() {
    const back = button("Back", () => this.leave(null), { id: "leave-builder" });
    const reading = element("p", { role: "status" }, "Reading the model", element("progress"));
    const heading = element("h2", { className: "name" }, "A plan for ", element("bdi", {}, this.fileName));
    const body = element("div", { id: "builder-body", className: "opening" }, reading, errorPlace("model-error"));
    this.section.replaceChildren(element("div", { className: "bar" }, back, heading), body);
    back.focus();
    this.act("model-error", async () => {
      try {
        await this.job.start();
        const [scene, about] = await Promise.all([call("GET", this.job.file("scene.json")), this.ask("model")]);
        this.layOut(about);
        await this.openViewer(scene);
        await this.accept(this.choices);
      } finally {
        reading.remove();
      }
    });
  }

  layOut(about) {
    this.form = new CheckForm({
      onSubmit: (entry) => this.act("check-error", () => this.putEntry(entry)),
      onCancel: () => this.setChanging(null),
      asModelled: (entry) => this.ask("entry", { entry }),
      onOther: () => this.light(),
    });
    const save = button("Save plan", () => this.save(), { id: "save-plan", disabled: true });
    const use = button("Use this plan", () => this.leave(this.file()), { id: "use-plan", className: "primary" });
    const panes = [this.modelPane(about), this.featurePane(), this.planPane(about, [save, use])];
    this.part("builder-body").replaceWith(element("div", { id: "builder-body" }, panes));
    this.listFeatures(about);
    this.setChanging(null);
  }

  modelPane({ notes }) {
    const onchange = (event) => {
      const picked = [...event.target.selectedOptions].map(({ value }) => this.features[value]);
      const faces = picked.flatMap((feature) => feature.faces);
      this.act("feature-error", async () => {
        await this.choose(faces, picked.length === 1 ? picked[0].table : null);
        if (faces.length) this.viewer?.turnTo(faces);
      });
    };
    return element(
      "div",
      { className: "model" },
      element("div", { id: "builder-view" }),
      errorPlace("model-error"),
      notes.map((note) => element("p", { className: "note" }, note)),
      element(
        "div",
        { className: "heading" },
        element("label", { htmlFor: "features" }, element("h3", {}, "The model's features")),
        element(
          "label",
          { id: "adding-label" },
          element("input", { id: "adding", type: "checkbox" }),
          " Each click adds a face",
        ),
      ),
      element("select", { id: "features", multiple: true, onchange }),
    );
  }

  featurePane() {
    const onsubmit = (event) => {
      event.preventDefault();
      const letter = this.part("letter").value;
      this.act("feature-error", () => this.change({ datums: { ...this.choices.datums, [letter]: this.chosen.table } }));
    };
    return element(
      "div",
      { className: "pane" },
      element("h3", {}, "Feature"),
      element(
        "div",
        { id: "nothing-chosen" },
        element("p", {}, "Click a face of the model, or choose a feature in the list."),
        element("p", { className: "quiet" }, "Hold Shift to add a face: a slot's other wall, or more for a profile."),
      ),
      element("div", { id: "meanings", role: "radiogroup", "aria-label": "Which feature is meant" }),
      errorPlace("feature-error"),
      element(
        "div",
        { id: "chosen", hidden: true },
        element(
          "form",
          { id: "datum", className: "buttons", onsubmit },
          element("button", { id: "make-datum" }, "Make it datum"),
          element("select", { id: "letter", "aria-label": "The datum's letter" }),
        ),
        element("p", { id: "no-datum", className: "quiet" }, "A surface takes only a profile, and cannot be a datum."),
        element("h3", {}, "Check"),
        this.form.element,
      ),
    );
  }

  planPane({ has_unit }, buttons) {
    const settings = Object.entries(SETTINGS).map(([key, [label, options]]) => {
      const onchange = ({ target: { value } }) => this.act("plan-error", () => this.changeSetting(key, value));
      const select = element("select", { id: key, onchange }, Object.entries(options).map(option));
      select.value = this.choices[key];
      const hidden = key === "model_units" && has_unit;
      return element("label", { className: "blank", hidden }, element("span", {}, label), select);
    });
    return element(
      "div",
      { className: "pane plan" },
      element("h3", {}, "Plan"),
      element("div", { className: "blanks" }, settings),
      element(
        "div",
        { className: "lists" },
        element("h3", { id: "datums-heading", tabIndex: -1 }, "Datums"),
        element("ul", { id: "datums" }),
        element("h3", { id: "entries-heading", tabIndex: -1 }, "Checks"),
        element("ul", { id: "entries" }),
      ),
      errorPlace("plan-error"),
      element("div", { className: "buttons" }, buttons),
    );
  }

  async openViewer(scene) {
    const place = this.part("builder-view");
    if (!globalThis.Viewer) {
      await load("link", { rel: "stylesheet", href: this.job.file("viewer.css") });
      await load("script", { src: this.job.file("viewer.js") });
    }
    this.viewer = await globalThis.Viewer?.open(place, scene);
    place.viewer = this.viewer;
    if (this.viewer) {
      this.viewer.onChoose = (face, event) => {
        const isAdding = event.shiftKey || event.ctrlKey || event.metaKey || this.part("adding").checked;
        this.act("feature-error", () => this.clicked(face, isAdding));
      };
    } else {
      this.part("builder-body").classList.add("flat");
      place.replaceChildren(element("p", { className: "note" }, "This browser draws no 3-D view. Use the list."));
    }
  }

  listFeatures({ features }) {
    this.features = features;
    this.form.features = features;
    this.part("features").replaceChildren(...featureOptions(features));
  }

  // Choosing a feature

  async clicked(face, isAdding) {
    if (face === null) {
      if (!isAdding && !this.form.isPicking) await this.choose([]);
    } else if (this.form.isPicking) {
      this.form.setOther((await this.ask("faces", { faces: [face] }))[0]);
      return;
    } else if (!isAdding || !this.chosen) {
      await this.choose([face]);
    } else if (this.chosen.faces.includes(face)) {
      const [{ faces: dropped }] = await this.ask("faces", { faces: [face] });
      await this.choose(this.chosen.faces.filter((own) => !dropped.includes(own)));
    } else {
      await this.choose([...this.chosen.faces, face]);
    }
    this.markInList();
  }

  /** `meant` is the table of a feature with these faces, and `entry` a check to show in the form. */
  async choose(faces, meant = null, entry = undefined) {
    this.meanings = faces.length ? await this.ask("faces", { faces, meant }) : [];
    const isMeant = ({ table }) => JSON.stringify(table) === JSON.stringify(meant);
    const chosen = this.meanings.find(isMeant) ?? this.meanings[0] ?? null;
    const radio = (feature) => {
      const onchange = () => {
        this.show(feature);
        this.markInList();
      };
      const input = element("input", { type: "radio", name: "meaning", checked: feature === chosen, onchange });
      return element("label", {}, input, described(feature));
    };
    this.part("meanings").replaceChildren(...this.meanings.map(radio));
    this.show(chosen, entry);
  }

  show(feature, entry = undefined) {
    const isAnother = !feature || !this.chosen || keyOf(feature) !== keyOf(this.chosen);
    if (isAnother) this.setChanging(null);
    this.chosen = feature;
    this.part("nothing-chosen").hidden = Boolean(feature);
    this.part("chosen").hidden = !feature;
    if (feature) {
      this.part("datum").hidden = !feature.can_be_datum;
      this.part("no-datum").hidden = feature.can_be_datum;
      this.form.show(feature, entry);
    }
    this.light();
  }

  markInList() {
    const key = this.chosen && keyOf(this.chosen);
    const same = this.features.filter((feature) => keyOf(feature) === key);
    const faces = new Set(this.chosen?.faces);
    const marked = same.length ? same : this.features.filter((own) => own.faces.every((face) => faces.has(face)));
    const list = this.part("features");
    list.selectedIndex = -1;
    const options = [...list.options].filter(({ value }) => marked.includes(this.features[value]));
    for (const own of options) own.selected = true;
    options[0]?.scrollIntoView({ block: "nearest" });
  }

  light() {
    const datums = Object.entries(this.plan?.datums ?? {}).map(([letter, { faces }]) => [letter, faces]);
    const faces = this.chosen ? [...this.chosen.faces, ...(this.form.other?.faces ?? [])] : [];
    const lit = JSON.stringify([faces, datums]);
    if (lit !== this.lit) this.viewer?.light({ faces, datums: Object.fromEntries(datums) });
    this.lit = lit;
  }

  // Changing the plan

  /** The choices change only if the plan's rules accept them. */
  async accept(choices) {
    this.plan = await this.ask("plan", { choices });
    this.choices = choices;
    sessionStorage.setItem(this.store, JSON.stringify(choices));
    this.showPlan();
  }

  async change(changes, entry = undefined) {
    await this.accept({ ...this.choices, ...changes });
    if (this.chosen) await this.choose(this.chosen.faces, this.chosen.table, entry);
  }

  async changeSetting(key, value) {
    try {
      await this.change({ [key]: value });
    } finally {
      this.part(key).value = this.choices[key];
    }
    if (key !== "standard") this.listFeatures(await this.ask("model"));
    if (this.chosen) this.show(this.chosen);
    this.markInList();
  }

  async putEntry(entry) {
    const { entries } = this.choices;
    const changed = entries.map((own) => (own === this.changing ? entry : own));
    await this.change({ entries: this.changing ? changed : [...entries, entry] }, { ...entry, answers: {} });
    this.setChanging(null);
    this.part(`entry-${this.choices.entries.indexOf(entry)}`).scrollIntoView({ block: "nearest" });
    this.form.kind.focus();
  }

  setChanging(entry) {
    this.changing = entry;
    this.form.isChanging = Boolean(entry);
    for (const [place, own] of this.choices.entries.entries()) {
      this.part(`entry-${place}`)?.classList.toggle("changing", own === entry);
    }
  }

  showPlan() {
    const { datums, entries, text } = this.plan;
    const none = (words) => [element("li", { className: "quiet" }, words)];
    const datumRows = Object.entries(datums).map(([letter, feature]) => this.datumRow(letter, feature));
    const entryRows = entries.map((shown, place) => this.entryRow(shown, place));
    this.part("datums").replaceChildren(...(datumRows.length ? datumRows : none("None yet.")));
    this.part("entries").replaceChildren(...(entryRows.length ? entryRows : none("None yet. A plan needs one.")));
    const letters = LETTERS.map((letter) => [letter, letter in datums ? `${letter} (replace it)` : letter]);
    this.part("letter").replaceChildren(...letters.map(option));
    this.part("letter").value = LETTERS.find((letter) => !(letter in datums)) ?? LETTERS[0];
    this.part("save-plan").disabled = !text;
    this.part("use-plan").disabled = !text;
    this.part("units").disabled = entries.length > 0;
    this.part("units").title = entries.length ? "The checks' numbers are in this unit." : "";
    this.setChanging(this.choices.entries.includes(this.changing) ? this.changing : null);
    this.light();
  }

  datumRow(letter, feature) {
    const remove = async () => {
      const { [letter]: _, ...datums } = this.choices.datums;
      await this.change({ datums });
      this.part("datums-heading").focus();
    };
    const content = [element("span", { className: "frame" }, element("span", {}, letter)), described(feature)];
    return this.row(`datum-${letter}`, `datum ${letter}`, content, () => this.turnTo(feature), remove);
  }

  entryRow(shown, place) {
    const entry = this.choices.entries[place];
    const choose = async () => {
      await this.turnTo(shown.of, entry);
      this.setChanging(entry);
    };
    const remove = async () => {
      await this.change({ entries: this.choices.entries.filter((own) => own !== entry) });
      this.part("entries-heading").focus();
    };
    const content = element(
      "span",
      {},
      callout(shown),
      element("span", { className: "quiet" }, `${shown.key} · ${shown.of.title} · ${faceNumbers(shown.of)}`),
      shown.warning && element("span", { className: "note" }, shown.warning),
    );
    return this.row(`entry-${place}`, `${shown.words} of ${shown.of.title}`, [content], choose, remove);
  }

  row(id, name, content, choose, remove) {
    return element(
      "li",
      { id },
      button(content, () => this.act("plan-error", choose), { className: "row" }),
      button("×", () => this.act("plan-error", remove), { className: "plain", "aria-label": `Remove ${name}` }),
    );
  }

  async turnTo(feature, entry = undefined) {
    await this.choose(feature.faces, feature.table, entry);
    this.markInList();
    this.viewer?.turnTo(feature.faces);
  }

  file() {
    return new File([this.plan.text], `${this.fileName.replace(/\.\w+(\.gz)?$/i, "")}.toml`);
  }

  save() {
    const file = this.file();
    const href = URL.createObjectURL(file);
    element("a", { href, download: file.name }).click();
    setTimeout(() => URL.revokeObjectURL(href), 60_000);
  }
}

const errorPlace = (id) => element("p", { id, className: "error", role: "alert", hidden: true });

const described = (feature) =>
  element(
    "span",
    {},
    element("b", {}, feature.title),
    element("span", { className: "quiet" }, [faceNumbers(feature), feature.whereabouts].filter(Boolean).join(" · ")),
  );
