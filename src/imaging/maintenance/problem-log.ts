import type { TaskContext } from "../../jobs/pipelines/pipeline.ts";
import { JobFailure } from "../../jobs/queue/job.ts";

const MAX_LOGGED = 100;

/** Logs the problems found in the store. Files are named by hash, to hide patient details. */
export class ProblemLog {
  #count = 0;

  constructor(private readonly log: TaskContext["log"]) {}

  add(problem: string): void {
    this.#count++;
    if (this.#count <= MAX_LOGGED) this.log(problem, "ERROR");
  }

  /** Fails the run if any problem was found, which sends an alert. */
  throwIfAny(advice: string): void {
    if (this.#count === 0) return;
    const count = this.#count === 1 ? "1 problem" : `${this.#count} problems`;
    const retryable = false;
    throw new JobFailure("STORE_DAMAGED", `The image store has ${count}. ${advice}`, retryable);
  }
}
