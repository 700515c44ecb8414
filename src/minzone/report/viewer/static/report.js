// Joins a report's list and colour scale to its viewer.

import { Viewer } from "./viewer.js";

const signed = (value, text) => (value < 0 ? "\u2212" : "+") + text;

class PartSection {
  constructor(section, viewer) {
    Object.assign(this, { section, viewer });
    this.zone = section.querySelector("#zone");
    this.heading = section.querySelector("#list-heading");
    this.usualHeading = this.heading.textContent;
    this.entries = [...section.querySelectorAll("[data-choice]")].map((button) => ({
      button,
      ...JSON.parse(button.dataset.choice),
    }));
    this.listsChecks = section.dataset.listed === "check";

    const { units, decimals } = section.dataset;
    viewer.describe = (deviation) => {
      if (deviation === null) return "Not scanned";
      if (Number.isNaN(deviation)) return "Not evaluated";
      return `${signed(deviation, Math.abs(deviation).toFixed(decimals))} ${units}`;
    };
    viewer.onChoose = (face) => this.chooseFace(face);
    for (const entry of this.entries) entry.button.addEventListener("click", () => this.toggle(entry));
    section.querySelector("#show-all").addEventListener("click", () => {
      this.chooseFace(null);
      viewer.showAll();
    });
    section.addEventListener("keydown", (event) => event.key === "Escape" && this.chooseFace(null));
    this.zone.addEventListener("input", () => {
      this.isZoneTyped = this.zone.value !== "";
      this.setZone(this.isZoneTyped ? this.zone.valueAsNumber : Number(this.zone.defaultValue));
    });
    this.setZone(Number(this.zone.defaultValue));
    const first = this.entries[0];
    viewer.startFrom(first?.button.querySelector(".fail") ? first.worst : []);
  }

  setZone(width) {
    this.zone.ariaInvalid = String(!(width > 0));
    if (!(width > 0)) return;
    const ends = this.viewer.scene.bandEnds;
    const edges = [...ends.map((end) => -end).reverse(), ...ends].map((end) => (end * width) / 2);
    this.section.querySelectorAll(".live .scale span").forEach((label, k) => {
      label.textContent = signed(edges[k], Number(Math.abs(edges[k]).toPrecision(4)));
    });
    this.viewer.setLimit(width / 2);
  }

  // The scale follows the chosen check, until the reader types a zone.
  press(entry) {
    for (const own of this.entries) own.button.ariaPressed = String(own === entry);
    if (this.isZoneTyped) return;
    this.zone.value = Number((entry?.tolerance ?? Number(this.zone.defaultValue)).toPrecision(6));
    this.setZone(this.zone.valueAsNumber);
  }

  toggle(entry) {
    if (entry.button.ariaPressed === "true") {
      this.chooseFace(null);
      return;
    }
    this.press(entry);
    this.viewer.light(entry);
    this.viewer.turnTo(entry.worst, Object.values(entry.datums).flat());
  }

  chooseFace(face) {
    this.viewer.light({ faces: face === null ? [] : [face] });
    const uses = (entry) => [...entry.faces, ...Object.values(entry.datums).flat()].includes(face);
    if (!this.listsChecks) {
      const entry = this.entries.find(uses);
      this.press(entry);
      const list = this.section.querySelector("ul");
      if (entry) list.scrollTop = entry.button.offsetTop - list.clientHeight / 2;
      return;
    }
    this.press(null);
    for (const entry of this.entries) {
      entry.button.parentElement.hidden = face !== null && !uses(entry);
      entry.button.classList.toggle("as-datum", uses(entry) && !entry.faces.includes(face));
    }
    const count = this.entries.filter(uses).length;
    const found = `${count || "no"} check${count === 1 ? "" : "s"}`;
    this.heading.textContent = face === null ? this.usualHeading : `${this.viewer.nameOf(face)}: ${found}`;
  }
}

async function start(section) {
  section.classList.add("is-live"); // so that the viewer has its size
  const packed = JSON.parse(section.querySelector("#scene").textContent);
  const viewer = await Viewer.open(section.querySelector("#viewer"), packed).catch(() => null);
  section.classList.toggle("is-live", Boolean(viewer));
  if (viewer) new PartSection(section, viewer);
  section.viewer = viewer;
}

start(document.getElementById("part"));
