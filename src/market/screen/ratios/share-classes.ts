import type pg from "pg";
import { type Day, type DayNumber, dayNumber } from "../../../platform/dates.ts";
import { companyCodeOf } from "../../financials/company.ts";

/** A preferred share, and the days on which it was listed. */
interface PreferredShare {
  readonly code: string;
  readonly from: DayNumber;
  /** The first day on which it was no longer listed. */
  readonly until: DayNumber;
}

interface StoredShare {
  readonly code: string;
  readonly from: Day | null;
  readonly until: Day | null;
}

/**
 * Price files do not say that a stock was delisted. A share whose bars have stopped still counts as
 * listed for this many days, in case its latest bars are only missing.
 */
const DAYS_LISTED_AFTER_LAST_BAR = 14;

// A delisting date before `last_seen_on` was a move to another market, so it is ignored.
const SELECT_SHARES = `
  select code, least(listed_on, first_bar)::text as "from", coalesce(
      case when delisted_on >= coalesce(last_seen_on, delisted_on) then delisted_on end,
      case when missing_since >= coalesce(last_seen_on, missing_since) then missing_since end,
      case when last_bar >= last_seen_on then last_bar + ${DAYS_LISTED_AFTER_LAST_BAR} + 1 end
    )::text as until
  from stocks cross join lateral (
    select min(date) as first_bar, max(date) as last_bar from daily_bars where code = stocks.code
  ) as bars
  where code not like '%0' order by code`;

/**
 * Knows which companies have preferred shares, and adds up the market caps of their share classes
 * (common and preferred).
 */
export class ShareClasses {
  private constructor(private readonly preferred: ReadonlyMap<string, PreferredShare[]>) {}

  static async load(client: Pick<pg.ClientBase, "query">): Promise<ShareClasses> {
    const { rows } = await client.query<StoredShare>(SELECT_SHARES);
    const preferred = new Map<string, PreferredShare[]>();
    for (const { code, from, until } of rows) {
      const company = companyCodeOf(code);
      if (company === code) continue;
      const share = {
        code,
        from: from === null ? Number.NEGATIVE_INFINITY : dayNumber(from),
        until: until === null ? Number.POSITIVE_INFINITY : dayNumber(until),
      };
      preferred.set(company, [...(preferred.get(company) ?? []), share]);
    }
    return new ShareClasses(preferred);
  }

  /** The companies that have a preferred share. */
  get companies(): Iterable<string> {
    return this.preferred.keys();
  }

  /** The codes of all classes of a company, the common share first. */
  codesOf(company: string): string[] {
    return [company, ...(this.preferred.get(company) ?? []).map(({ code }) => code)];
  }

  /**
   * The market cap of all classes of a company. It is NaN if a class that is listed on that day has
   * no cap, because a smaller sum would make the company look cheap.
   *
   * @param marketCapOf A stock's cap on that day: undefined without a bar, and NaN if its bar has none.
   */
  companyCap(
    company: string,
    day: DayNumber,
    marketCapOf: (code: string) => number | undefined,
  ): number {
    let total = marketCapOrNaN(marketCapOf(company));
    for (const { code, from, until } of this.preferred.get(company) ?? []) {
      const marketCap = marketCapOf(code);
      if (marketCap !== undefined || (from <= day && day < until)) {
        total += marketCapOrNaN(marketCap);
      }
    }
    return total;
  }
}

/** Some files write 0 for an unknown market cap. */
export function marketCapOrNaN(marketCap: number | undefined): number {
  return marketCap !== undefined && marketCap > 0 ? marketCap : Number.NaN;
}
