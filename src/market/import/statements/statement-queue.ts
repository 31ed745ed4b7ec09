import type { Database } from "../../../platform/database/database.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { storeVersions } from "../../financials/store.ts";
import type { StatementVersion } from "../../financials/versions.ts";

/** About two zips of the whole market. */
const STATEMENTS_PER_TRANSACTION = 10_000;

/**
 * Buffers files' financial statements until there are many. A company has statements in several
 * files of a zip, and its figures are then calculated only once.
 */
export class StatementQueue<File> {
  /** For each file that has been stored, how many of its statements were new. */
  readonly stored = new Map<File, number>();
  #waiting = new Map<File, readonly StatementVersion[]>();

  constructor(
    private readonly db: Database,
    private readonly calendar: TradingCalendar,
  ) {}

  add(file: File, versions: readonly StatementVersion[]): void {
    if (versions.length > 0) this.#waiting.set(file, versions);
  }

  async storeIfFull(): Promise<void> {
    const count = [...this.#waiting.values()].reduce((sum, { length }) => sum + length, 0);
    if (count >= STATEMENTS_PER_TRANSACTION) await this.store();
  }

  async store(): Promise<void> {
    const files = this.#waiting;
    if (files.size === 0) return;
    this.#waiting = new Map();
    const added = await storeVersions(this.db, this.calendar, [...files.values()].flat());
    for (const [file, versions] of files) {
      this.stored.set(file, versions.filter((version) => added.has(version)).length);
    }
  }
}
