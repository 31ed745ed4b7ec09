import type pg from "pg";
import { LOCKS } from "../../../platform/database/locks.ts";
import { lockTransaction } from "../../../platform/database/transaction.ts";
import { addDays, type Day, seoulDay } from "../../../platform/dates.ts";
import type { StockFacts } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { BarIntake, Origin } from "../../history/bar-intake.ts";
import { StockChanges } from "../../history/stock-changes.ts";
import { AUTHORITY } from "../../history/stored-bar.ts";
import { recordFacts } from "../../stocks/facts.ts";
import type { ReadResult } from "../reader.ts";
import { compareWithStored } from "./comparison.ts";
import { checkComparison, conflictsOf } from "./contradictions.ts";
import { RepeatedDayCheck } from "./repeated-day.ts";
import { StoredRanges } from "./stored-ranges.ts";

/**
 * Stores the bars of the imported files of one transaction. Each file is compared with the earlier
 * ones too.
 */
export class FileStore {
  readonly #changes = new StockChanges();
  readonly #facts = new LatestFacts();
  readonly #stored: StoredRanges;
  /** Finds a one-day file that only repeats the stored day before or after it. */
  readonly #repeatedDays: RepeatedDayCheck;
  #hasFiles = false;

  private constructor(
    private readonly client: pg.ClientBase,
    private readonly calendar: TradingCalendar,
    private readonly replace: boolean,
  ) {
    this.#stored = new StoredRanges(client);
    this.#repeatedDays = new RepeatedDayCheck(client, calendar, this.#stored);
  }

  /** Waits until nothing else is storing bars. */
  static async open(
    client: pg.ClientBase,
    calendar: TradingCalendar,
    replace: boolean,
  ): Promise<FileStore> {
    await lockTransaction(client, LOCKS.bars);
    return new FileStore(client, calendar, replace);
  }

  /** Throws a `FileError`, before anything is written, when the file contradicts what is stored. */
  async add(
    intake: BarIntake,
    result: ReadResult,
  ): Promise<{ stored: number; warnings: string[] }> {
    if (result.kind === "ignored") return { stored: 0, warnings: [] };
    const origin: Origin = {
      source: "FILE",
      basis: result.basis,
      authority: this.replace ? AUTHORITY.correction : AUTHORITY.final,
      provisionalFrom: firstUnfinishedDay(this.calendar),
    };
    const overlaps = await this.#stored.overlaps(intake.ranges);
    const comparison = overlaps ? await compareWithStored(this.client, intake.table, origin) : [];
    const warnings = checkComparison(comparison, this.replace);
    if (!this.replace) {
      await this.#repeatedDays.assertNotRepeated(intake);
      await intake.remove(conflictsOf(comparison));
    }
    const allNew = !overlaps;
    const stored = await intake.store(origin, this.#changes, allNew);
    this.#stored.extend(intake.ranges);
    if (allNew) this.#repeatedDays.add(intake.ranges);
    for (const facts of result.facts) this.#facts.add(facts);
    this.#hasFiles = true;
    return { stored, warnings };
  }

  async finish(): Promise<void> {
    if (!this.#hasFiles) return;
    await this.#changes.write(this.client, "FILE");
    await recordFacts(this.client, "FILE", this.#facts.all());
  }
}

function firstUnfinishedDay(calendar: TradingCalendar): Day {
  const today = seoulDay(Date.now());
  return Date.now() < calendar.sessionEnd(today) ? today : addDays(today, 1);
}

/**
 * Keeps only the latest facts (name, market and so on) for each stock and set of fields, because
 * daily files repeat each stock's name and market.
 */
class LatestFacts {
  readonly #byKey = new Map<string, StockFacts[]>();

  add(facts: StockFacts): void {
    // The key includes the name, so that each former name is kept with its last day.
    let key = `${facts.code} ${facts.name} `;
    for (const name in facts) if (facts[name as keyof StockFacts]) key += name;
    const known = this.#byKey.get(key);
    const knownAsOf = known?.[0]?.asOf ?? "";
    const asOf = facts.asOf ?? "";
    if (!known || asOf > knownAsOf) {
      this.#byKey.set(key, [facts]);
    } else if (asOf === knownAsOf) {
      known.push(facts);
    }
  }

  all(): StockFacts[] {
    return [...this.#byKey.values()].flat();
  }
}
