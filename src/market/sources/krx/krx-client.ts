import { eq, sql } from "drizzle-orm";
import { Agent, request } from "undici";
import type { Database } from "../../../platform/database/database.ts";
import { compactDay, type Day, seoulDay } from "../../../platform/dates.ts";
import { PublicError, systemCode } from "../../../platform/errors.ts";
import type { Candidate, StockFacts } from "../../bar-row.ts";
import type { MarketName } from "../../types.ts";
import { type KrxRow, readListing, readTrades } from "./rows.ts";
import { krxCalls } from "./tables.ts";

export interface KrxSettings {
  readonly apiKey: string;
  /** The base URL, which ends in `/svc/apis`. */
  readonly url: string;
  /** Called with the unchanged text of every answer. */
  onAnswer?(path: string, status: number, text: string): void;
}

const PREFIXES: Readonly<Record<MarketName, string>> = {
  KOSPI: "stk",
  KOSDAQ: "ksq",
  KONEX: "knx",
};
const TIMEOUT_MS = 30_000;
/** A whole market's day is about 1 MB. */
const MAX_ANSWER_BYTES = 64 * 2 ** 20;
export const DAILY_QUOTA = 10_000;

// A service is one endpoint of the API. A key must be approved for each one.
export const tradesService = (market: MarketName): string => `${PREFIXES[market]}_bydd_trd`;
export const listingService = (market: MarketName): string => `${PREFIXES[market]}_isu_base_info`;

/**
 * The Korea Exchange's Open API: a whole market for one day at a time. An empty answer is an empty
 * list.
 */
export class KrxClient {
  readonly #agent = new Agent({ maxResponseSize: MAX_ANSWER_BYTES });

  constructor(
    private readonly settings: KrxSettings,
    private readonly db: Database,
  ) {}

  /** The daily bar of each stock in a market (일별매매정보). */
  async trades(
    market: MarketName,
    date: Day,
    signal?: AbortSignal,
  ): Promise<(Candidate & { name?: string })[]> {
    return (await this.rows(tradesService(market), date, signal)).map((row) =>
      readTrades(row, market),
    );
  }

  /** The stocks that are listed in a market on a day (종목기본정보). */
  async listing(market: MarketName, date: Day, signal?: AbortSignal): Promise<StockFacts[]> {
    return (await this.rows(listingService(market), date, signal)).flatMap(
      (row) => readListing(row, market, date) ?? [],
    );
  }

  /** How many calls remain in today's quota, which all processes share. */
  async callsLeft(): Promise<number> {
    const [today] = await this.db
      .select()
      .from(krxCalls)
      .where(eq(krxCalls.date, seoulDay(Date.now())));
    return Math.max(0, DAILY_QUOTA - (today?.calls ?? 0));
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  /** Fetches the rows of a service for stocks, without parsing their fields. */
  rows(service: string, date: Day, signal?: AbortSignal): Promise<KrxRow[]> {
    return this.#fetch("sto", service, date, signal);
  }

  /** Like `rows`, for a service for indices. */
  indexRows(service: string, date: Day, signal?: AbortSignal): Promise<KrxRow[]> {
    return this.#fetch("idx", service, date, signal);
  }

  async #fetch(group: string, service: string, date: Day, signal?: AbortSignal): Promise<KrxRow[]> {
    const callsToday = await this.#countCall();
    if (callsToday > DAILY_QUOTA) throw quotaUsedUpError();
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    const path = `/${group}/${service}?basDd=${compactDay(date)}`;
    let status: number;
    let text: string;
    try {
      const response = await request(this.settings.url + path, {
        dispatcher: this.#agent,
        headers: { AUTH_KEY: this.settings.apiKey },
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      status = response.statusCode;
      text = await response.body.text();
    } catch (error) {
      throw new PublicError(
        "UPSTREAM_UNAVAILABLE",
        `KRX cannot be reached (${timeout.aborted ? "no answer" : (systemCode(error) ?? "network error")}).`,
      );
    }
    this.settings.onAnswer?.(path, status, text);
    const body = parseAnswer(text);
    if (body?.respMsg === "Unauthorized API Call") {
      throw new PublicError(
        "UPSTREAM_REFUSED",
        `The KRX key is not approved for ${service}. Apply for it on KRX's Open API site.`,
        { service },
      );
    }
    if (status === 401 || status === 403) {
      throw new PublicError(
        "UPSTREAM_REFUSED",
        "KRX refused the key. Check KRX_API_KEY; a key lasts a year.",
      );
    }
    if (status === 429) throw quotaUsedUpError();
    if (status !== 200 || !Array.isArray(body?.OutBlock_1)) {
      throw new PublicError(
        "UPSTREAM_UNAVAILABLE",
        `KRX sent an answer that cannot be read (HTTP ${status}).`,
      );
    }
    return body.OutBlock_1.filter((row) => typeof row === "object" && row !== null);
  }

  /** Adds a call to today's count, which every process shares, and returns the count. */
  async #countCall(): Promise<number> {
    const [row] = await this.db
      .insert(krxCalls)
      .values({ date: seoulDay(Date.now()), calls: 1 })
      .onConflictDoUpdate({ target: krxCalls.date, set: { calls: sql`${krxCalls.calls} + 1` } })
      .returning();
    return row?.calls ?? 0;
  }
}

function parseAnswer(text: string): { OutBlock_1?: unknown; respMsg?: unknown } | null {
  try {
    return JSON.parse(text.replace(/^\uFEFF/, ""));
  } catch {
    return null;
  }
}

function quotaUsedUpError(): PublicError {
  return new PublicError(
    "UPSTREAM_REFUSED",
    `KRX's quota of ${DAILY_QUOTA} calls a day is spent. Retry the run tomorrow.`,
  );
}
