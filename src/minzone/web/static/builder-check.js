// The form of one check. The job says which characteristics a feature takes, and what each asks for.

import { blankField, button, featureOptions, inOneLine, keyOf, option, showError } from "./builder-parts.js";
import { element } from "./dom.js";

export class CheckForm {
  /** `onSubmit` and `asModelled` get the entry as it is filled in. `onOther` is told that its other feature changed. */
  constructor({ onSubmit, onCancel, asModelled, onOther }) {
    Object.assign(this, { asModelled, onOther, features: [], other: null, isPicking: false });
    this.kind = element("select", { id: "characteristic", onchange: () => this.showBlanks({}) });
    this.blanks = element("div", { className: "blanks" });
    this.rare = element("div", { className: "blanks" });
    this.more = element("details", {}, element("summary", {}, "More"), this.rare);
    this.hint = element("p", { id: "check-hint", className: "quiet", role: "status" });
    this.error = element("p", { id: "check-error", className: "error", role: "alert", hidden: true });
    this.submit = element("button", { id: "add-check", className: "primary" });
    this.cancel = button("Cancel", onCancel, { id: "cancel-change" });
    this.element = element(
      "form",
      { id: "check", onchange: ({ target }) => target.name === "height" && this.showHint() },
      element("label", { className: "blank" }, element("span", {}, "Characteristic"), this.kind),
      [this.blanks, this.hint, this.more, this.error],
      element("div", { className: "buttons" }, this.submit, this.cancel),
    );
    this.element.oninput = () => {
      this.isTouched = true;
    };
    this.element.onsubmit = (event) => {
      event.preventDefault();
      onSubmit(this.entry);
    };
  }

  /** What was typed stays, if the new feature takes the same characteristic. With `entry`, that is shown instead. */
  show(feature, entry = this.isTouched ? this.entry : null) {
    this.feature = feature;
    this.isTouched = Boolean(entry);
    const groups = new Map(feature.forms.map(({ group }) => [group, element("optgroup", { label: group })]));
    for (const form of feature.forms) groups.get(form.group).append(option([form.characteristic, form.name]));
    this.kind.replaceChildren(...groups.values());
    const isTaken = feature.forms.some((form) => form.characteristic === entry?.characteristic);
    if (isTaken) this.kind.value = entry.characteristic;
    this.showBlanks(isTaken ? entry.answers : {});
  }

  set isChanging(value) {
    this.submit.textContent = value ? "Change check" : "Add check";
    this.cancel.hidden = !value;
  }

  get form() {
    return this.feature.forms.find((form) => form.characteristic === this.kind.value);
  }

  get entry() {
    const typed = [...new FormData(this.element)].filter(([key, text]) => key !== "to" && text);
    const answers = Object.fromEntries(this.other ? [...typed, ["to", this.other.table]] : typed);
    return { feature: this.feature.table, characteristic: this.kind.value, answers };
  }

  showBlanks(answers) {
    const { blanks } = this.form;
    const field = (blank) => (blank.kind === "feature" ? this.otherField(blank) : blankField(blank));
    this.blanks.replaceChildren(...blanks.filter((blank) => !blank.is_rare).flatMap(field));
    this.rare.replaceChildren(...blanks.filter((blank) => blank.is_rare).map(field));
    for (const { key, kind, is_rare } of blanks.filter(({ key, kind }) => answers[key] && kind !== "feature")) {
      const control = this.element.elements[key];
      if (kind === "flag") control.checked = true;
      else control.value = answers[key];
      this.more.open ||= is_rare;
    }
    this.isPicking = false;
    const to = this.element.elements.to && answers.to;
    this.setOther(to && { table: to, faces: [to.faces].flat(2).sort((a, b) => a - b), title: "As before" });
    showError(this.error, null);
  }

  otherField(blank) {
    const onchange = (event) => this.setOther(this.features[event.target.value] ?? this.unlisted);
    const select = element("select", { onchange }, option(["", "Choose a feature"]), featureOptions(this.features));
    this.picker = button("Click it", () => this.pick(!this.isPicking), { id: "pick-other", "aria-pressed": "false" });
    return [blankField(blank, select), this.picker];
  }

  /** Whether the next click on the model gives the other feature. */
  pick(isPicking) {
    this.isPicking = isPicking;
    this.picker.setAttribute("aria-pressed", isPicking);
    this.showHint();
  }

  setOther(feature) {
    const select = this.element.elements.to;
    this.other = feature || null;
    if (select) {
      const place = feature ? this.features.findIndex((own) => keyOf(own) === keyOf(feature)) : -1;
      this.unlisted = place < 0 ? this.other : null;
      select.options[0].text = this.unlisted ? inOneLine(feature) : "Choose a feature";
      select.value = place < 0 ? "" : place;
      this.pick(false);
    } else this.showHint();
    this.onOther();
  }

  async showHint() {
    const { blanks } = this.form;
    const entry = this.entry;
    const unit = blanks.find((blank) => blank.key === "low")?.unit;
    const fixed = blanks.find((blank) => blank.kind === "choice" && blank.hint)?.hint ?? "";
    this.hint.textContent = this.isPicking ? "Click the other feature on the model." : fixed;
    this.asked = entry;
    const value = unit && !this.isPicking ? await this.asModelled(entry).catch(() => null) : null;
    if (value !== null && this.asked === entry) {
      this.hint.textContent = `The model has ${Number(value.toPrecision(6))}${unit === "°" ? "" : " "}${unit}.`;
    }
  }
}
