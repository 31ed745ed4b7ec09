import { coalesced, mapInSlices } from "../../../platform/async.ts";
import type { Database } from "../../../platform/database/database.ts";
import { readSpanChanges } from "../../financials/read-spans.ts";
import { CompanySpans } from "./company-spans.ts";

export type SpansByCompany = ReadonlyMap<string, CompanySpans>;

/** A copy of `financial_spans` in memory. It reads only the companies that have changed. */
export class SpanCache {
  #spans: SpansByCompany = new Map();
  #revision = 0;

  constructor(private readonly db: Database) {}

  /** The spans as of `revision` or later. The result never changes afterwards. */
  async get(revision: number): Promise<SpansByCompany> {
    if (revision !== this.#revision) await this.#update();
    return this.#spans;
  }

  readonly #update = coalesced(async () => {
    const { revision, companies } = await readSpanChanges(this.db, this.#revision);
    const changed = await mapInSlices(
      [...companies],
      ([code, spans]) => [code, new CompanySpans(spans)] as const,
    );
    this.#spans = new Map([...this.#spans, ...changed]);
    this.#revision = revision;
  });
}
