import { setTimeout as sleep } from "node:timers/promises";
import { coalesced } from "../../platform/async.ts";
import { type Day, MINUTE_MS } from "../../platform/dates.ts";
import type { Platform } from "../../platform/platform.ts";
import type { SnapshotWatcher, Unavailable } from "../live/snapshot-watcher.ts";
import type { Quote } from "../types.ts";
import { type Alerts, RULES_CHANGED } from "./alerts.ts";
import {
  type AlertRule,
  type Evaluation,
  evaluateRule,
  isFinished,
  isUsableForRules,
} from "./rules.ts";

interface Dependencies extends Pick<Platform, "bus" | "log"> {
  readonly alerts: Alerts;
  readonly quotes: SnapshotWatcher<Quote>;
}

const RETRY_MS = 1000;
/**
 * How many changes of one rule may wait to be written. Above this limit they are dropped in pairs
 * (a crossing and the crossing back), so that the final state stays correct.
 */
const MAX_UNRECORDED = 100;

/** Watches one rule's stock, and records each change of its condition in the database, in order. */
class RuleWatch {
  readonly #stop: () => void;
  readonly #unrecorded: [Quote, Evaluation][] = [];
  #last: { met: boolean; day: Day } | undefined;
  #average: { day: Day; askedAt: number; volume?: number } | undefined;
  #recording: Promise<void> | undefined;
  #closed = false;

  constructor(
    private readonly rule: AlertRule,
    private readonly dependencies: Dependencies,
  ) {
    this.#stop = dependencies.quotes.watch([rule.code as string], (update) =>
      this.#evaluate(update),
    );
  }

  async close(): Promise<void> {
    this.#closed = true;
    this.#stop();
    await this.#recording;
  }

  #evaluate(quote: Quote | Unavailable): void {
    if ("error" in quote || !isUsableForRules(quote)) return;
    const evaluation = evaluateRule(
      this.rule,
      quote,
      this.rule.kind === "VOLUME_SPIKE" ? this.#averageVolume(quote) : undefined,
    );
    if (
      !evaluation ||
      this.#closed ||
      (evaluation.met === this.#last?.met && quote.tradingDay === this.#last.day)
    ) {
      return;
    }
    this.#last = { met: evaluation.met, day: quote.tradingDay };
    this.#unrecorded.push([quote, evaluation]);
    if (this.#unrecorded.length > MAX_UNRECORDED) this.#unrecorded.splice(-3, 2);
    this.#recording ??= this.#record();
  }

  async #record(): Promise<void> {
    for (let change = this.#unrecorded[0]; change; change = this.#unrecorded[0]) {
      try {
        await this.dependencies.alerts.recordChange(this.rule.id, ...change);
        this.#unrecorded.shift();
      } catch (err) {
        this.dependencies.log.warn(
          { err, rule: this.rule.id },
          "An alert could not be recorded yet",
        );
        if (this.#closed) break;
        await sleep(RETRY_MS);
      }
    }
    this.#recording = undefined;
  }

  /**
   * Returns the average volume, which is loaded once a day. When a load finishes, the latest quote
   * is evaluated again.
   */
  #averageVolume(quote: Quote): number | undefined {
    const known = this.#average;
    if (
      known?.day === quote.tradingDay &&
      (known.volume !== undefined || Date.now() - known.askedAt < MINUTE_MS)
    ) {
      return known.volume;
    }
    const average: { day: Day; askedAt: number; volume?: number } = {
      day: quote.tradingDay,
      askedAt: Date.now(),
    };
    this.#average = average;
    this.dependencies.alerts.averageVolume(quote.code, quote.tradingDay).then(
      (volume) => {
        average.volume = volume;
        const latest = this.dependencies.quotes.latest(quote.code);
        if (latest) this.#evaluate(latest);
      },
      (err: unknown) =>
        this.dependencies.log.warn(
          { err, rule: this.rule.id },
          "A stock's usual volume is unknown",
        ),
    );
    return undefined;
  }
}

/** Evaluates the price rules on the live stream. */
export class PriceWatch {
  readonly #watches = new Map<number, RuleWatch>();
  #closed = false;

  constructor(private readonly dependencies: Dependencies) {}

  start(): Promise<void> {
    return this.dependencies.bus.subscribe(RULES_CHANGED, this.reload);
  }

  async close(): Promise<void> {
    this.#closed = true;
    await this.reload();
  }

  readonly reload = coalesced(async () => {
    const all = this.#closed ? [] : await this.dependencies.alerts.rules();
    const rules = all.filter((rule) => rule.code !== null && !isFinished(rule));
    const wanted = new Set(rules.map(({ id }) => id));
    for (const [id, watch] of this.#watches) {
      if (wanted.has(id)) continue;
      this.#watches.delete(id);
      await watch.close();
    }
    for (const rule of rules) {
      if (this.#watches.has(rule.id)) continue;
      this.#watches.set(rule.id, new RuleWatch(rule, this.dependencies));
    }
  });
}
