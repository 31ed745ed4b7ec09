import { withoutLogIds } from "../../platform/logging/context.ts";
import type { Round } from "./renderer.ts";
import type { FanoutStatistics } from "./statistics.ts";

/**
 * After this many executions of a subscription for an event, the remaining streams wait for the
 * next round, so that other work can run.
 */
const MAX_EXECUTIONS = 1000;

export interface Schedulable {
  run(round: Round): void;
}

/**
 * Runs the forwarders, which each send one subscription stream's events. Those that have events run
 * once per event loop iteration (a round), so that a burst of events needs only one write.
 */
export class Scheduler {
  nextRound = 0;
  #ready: Schedulable[] = [];
  #readySince = 0;

  constructor(private readonly statistics: FanoutStatistics) {}

  add(forwarder: Schedulable): void {
    if (this.#ready.length === 0) {
      this.#readySince = performance.now();
      withoutLogIds(() => setImmediate(this.#run));
    }
    this.#ready.push(forwarder);
  }

  readonly #run = (): void => {
    const forwarders = this.#ready;
    const readySince = this.#readySince;
    const round: Round = { number: this.nextRound++, contexts: new Map(), executions: 0 };
    this.#ready = [];
    for (const forwarder of forwarders) {
      if (round.executions < MAX_EXECUTIONS) {
        forwarder.run(round);
      } else {
        this.add(forwarder);
      }
    }
    if (this.#ready.length > 0) this.#readySince = readySince;
    // Connections write in a microtask that is queued before this one.
    queueMicrotask(() => this.statistics.recordLag(performance.now() - readySince));
  };
}
