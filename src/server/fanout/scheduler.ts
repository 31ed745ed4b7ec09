import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Round } from "./renderer.ts";
import type { FanoutStatistics } from "./statistics.ts";

/**
 * After this many executions, the remaining streams wait for the next round, so that other work can
 * run.
 */
const MAX_EXECUTIONS = 1000;

export interface Schedulable {
  run(round: Round): void;
}

/**
 * Runs the pumps that have events, once per event loop iteration, so that a burst of events needs
 * only one write.
 */
export class Scheduler {
  nextRound = 0;
  #ready: Schedulable[] = [];
  #readySince = 0;

  constructor(private readonly statistics: FanoutStatistics) {}

  add(pump: Schedulable): void {
    if (this.#ready.length === 0) {
      this.#readySince = performance.now();
      withoutLogIds(() => setImmediate(this.#run));
    }
    this.#ready.push(pump);
  }

  readonly #run = (): void => {
    const pumps = this.#ready;
    const readySince = this.#readySince;
    const round: Round = { number: this.nextRound++, contexts: new Map(), executions: 0 };
    this.#ready = [];
    for (const pump of pumps) {
      if (round.executions < MAX_EXECUTIONS) {
        pump.run(round);
      } else {
        this.add(pump);
      }
    }
    if (this.#ready.length > 0) this.#readySince = readySince;
    // Connections write in a microtask that is queued before this one.
    queueMicrotask(() => this.statistics.recordLag(performance.now() - readySince));
  };
}
