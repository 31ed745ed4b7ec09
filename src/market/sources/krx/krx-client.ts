import { Agent, request } from "undici";
import { compactDay, type Day, seoulDay } from "../../../platform/dates.ts";
import { PublicError, systemCode } from "../../../platform/errors.ts";
import type { StockFacts } from "../../history/bar-row.ts";
import type { Candidate } from "../../history/validator.ts";
import type { Exchange } from "../../types.ts";
import { type KrxRow, readListing, readTrades } from "./rows.ts";

export interface KrxSettings {
  readonly apiKey: string;
  /** Up to `/svc/apis`. */
  readonly url: string;
}

const PREFIXES: Readonly<Record<Exchange, string>> = { KOSPI: "stk", KOSDAQ: "ksq", KONEX: "knx" };
const TIMEOUT_MS = 30_000;
/** A whole market's day is about 1 MB. */
const MAX_ANSWER_BYTES = 64 * 2 ** 20;
const DAILY_QUOTA = 10_000;

/** The Korea Exchange's Open API: a whole market for one day at a time. An empty answer is an empty list. */
export class KrxClient {
  readonly #agent = new Agent({ maxResponseSize: MAX_ANSWER_BYTES });

  /** @param countCall Adds a call to the day's count, which every process shares, and returns the count. */
  constructor(
    private readonly settings: KrxSettings,
    private readonly countCall: (day: Day) => Promise<number>,
  ) {}

  async trades(
    market: Exchange,
    date: Day,
    signal?: AbortSignal,
  ): Promise<(Candidate & { name?: string })[]> {
    return (await this.#rows(`${PREFIXES[market]}_bydd_trd`, date, signal)).map((row) =>
      readTrades(row, market),
    );
  }

  async listing(market: Exchange, date: Day, signal?: AbortSignal): Promise<StockFacts[]> {
    return (await this.#rows(`${PREFIXES[market]}_isu_base_info`, date, signal)).flatMap(
      (row) => readListing(row, market, date) ?? [],
    );
  }

  close(): Promise<void> {
    return this.#agent.destroy();
  }

  async #rows(service: string, date: Day, signal: AbortSignal | undefined): Promise<KrxRow[]> {
    if ((await this.countCall(seoulDay(Date.now()))) > DAILY_QUOTA) throw quotaSpent();
    const timeout = AbortSignal.timeout(TIMEOUT_MS);
    let status: number;
    let body: { OutBlock_1?: unknown; respMsg?: unknown } | null;
    try {
      const response = await request(`${this.settings.url}/sto/${service}?basDd=${compactDay(date)}`, {
        dispatcher: this.#agent,
        headers: { AUTH_KEY: this.settings.apiKey },
        signal: signal ? AbortSignal.any([signal, timeout]) : timeout,
      });
      status = response.statusCode;
      body = (await response.body.json().catch(() => null)) as typeof body;
    } catch (error) {
      throw new PublicError(
        "UPSTREAM_UNAVAILABLE",
        `KRX cannot be reached (${timeout.aborted ? "no answer" : (systemCode(error) ?? "network error")}).`,
      );
    }
    if (body?.respMsg === "Unauthorized API Call") {
      throw new PublicError(
        "UPSTREAM_REFUSED",
        `The KRX key is not approved for ${service}. Apply for it on KRX's Open API site.`,
        { service },
      );
    }
    if (status === 401 || status === 403)
      throw new PublicError(
        "UPSTREAM_REFUSED",
        "KRX refused the key. Check KRX_API_KEY; a key lasts a year.",
      );
    if (status === 429) throw quotaSpent();
    if (status !== 200 || !Array.isArray(body?.OutBlock_1)) {
      throw new PublicError(
        "UPSTREAM_UNAVAILABLE",
        `KRX sent an answer that cannot be read (HTTP ${status}).`,
      );
    }
    return body.OutBlock_1.filter((row) => typeof row === "object" && row !== null);
  }
}

function quotaSpent(): PublicError {
  return new PublicError(
    "UPSTREAM_REFUSED",
    `KRX's quota of ${DAILY_QUOTA} calls a day is spent. Retry the run tomorrow.`,
  );
}
