import { coalesced } from "../../../platform/async.ts";
import type { Database } from "../../../platform/database/database.ts";
import { readSpanChanges } from "../../financials/read-spans.ts";
import { SpanTable } from "./span-table.ts";

/**
 * A copy of `financial_spans` in memory: each company's figures, by the range of days in which they
 * were the latest. It reloads only the companies that have changed.
 */
export class SpanCache {
  #table = SpanTable.EMPTY;
  /** The last change that was loaded. Each change to a company's spans gets a higher number. */
  #revision = 0;

  constructor(private readonly db: Database) {}

  /** The spans as of `revision` or later. */
  async get(revision: number): Promise<SpanTable> {
    if (revision > this.#revision) await this.#update();
    return this.#table;
  }

  /** `coalesced` runs one update at a time, and merges the calls that arrive meanwhile. */
  readonly #update = coalesced(async () => {
    const { revision, companies } = await readSpanChanges(this.db, this.#revision);
    if (companies.size > 0) this.#table = await this.#table.with(companies);
    this.#revision = revision;
  });
}
