// The builder's job, which holds the model. Every question brings all the choices, so a job that has ended is replaced.

import { call, fileOf, forget } from "./api.js";

export class ModelJob {
  constructor(model) {
    this.model = model;
    this.job = null;
    this.isClosed = false;
    // A tab that is closed must not leave its process behind.
    this.onLeave = () => this.job && fetch(`jobs/${this.job.id}`, { method: "DELETE", keepalive: true });
    addEventListener("pagehide", this.onLeave);
  }

  async start() {
    forget(this.job);
    this.job = await call("POST", "jobs", { task: "build", files: { [this.model.id]: "model" } });
    while (!this.isClosed && this.job.state === "running" && !this.job.is_listening) {
      await new Promise((resolve) => setTimeout(resolve, 50));
      this.job = await call("GET", `jobs/${this.job.id}`);
    }
    if (this.isClosed) forget(this.job);
    if (this.isClosed || this.job.state !== "running") throw new Error(this.job.error ?? "it was cancelled");
  }

  file(name) {
    return fileOf(this.job, name);
  }

  /** A refusal is thrown as its sentence. */
  async ask(question) {
    const put = () => call("POST", `jobs/${this.job.id}/ask`, question);
    let answer = await put().catch(() => null);
    if (!answer && !this.isClosed) {
      await this.start();
      answer = await put();
    }
    if (!answer) throw new Error("the job's process ended without an answer, perhaps for want of memory");
    if (answer.error) throw new Error(answer.error);
    return answer.found;
  }

  close() {
    this.isClosed = true;
    removeEventListener("pagehide", this.onLeave);
    forget(this.job);
  }
}
