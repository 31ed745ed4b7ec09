import { BarsDocument, type LatestBarQuery, type Warning } from "../../sdk/index.ts";
import { type QueryState, useApiQuery } from "../api/requests.ts";

const DAY_MS = 86_400_000;
const RANGE_DAYS = 52 * 7;

export interface YearRange {
  readonly high: number;
  readonly low: number;
  /** The first day of the range, when less than 52 weeks are stored. */
  readonly since?: string;
  readonly warnings: readonly Warning[];
}

/** The high and low of the 52 weeks up to the latest bar, or of as much of them as is stored. */
export function useYearRange(
  code: string,
  latest: QueryState<LatestBarQuery>,
): { readonly range?: YearRange; readonly error: Error | null } {
  const bars = latest.data?.stock?.bars;
  const bar = bars?.nodes[0];
  const { high, low } = bar?.range52Weeks ?? {};
  const hasFullYear = high != null && low != null;
  const from = bar && firstDayOfRange(bar.date);
  const stored = useApiQuery(
    BarsDocument,
    { code, from, to: bar?.date, first: RANGE_DAYS },
    { enabled: bar !== undefined && !hasFullYear },
  );

  if (hasFullYear) {
    // The server also warns of a gap that ends just before the 52 weeks. Such a gap does not
    // affect the range.
    const hasGap = bars?.gaps.some(({ to }) => from && to >= from);
    const warnings = latest.warnings.filter((warning) => hasGap || warning.code !== "HISTORY_GAP");
    return { range: { high, low, warnings }, error: null };
  }
  const nodes = stored.data?.stock?.bars.nodes ?? [];
  const range = nodes[0] && {
    // A day without trades has only a close.
    high: Math.max(...nodes.map((node) => node.high ?? node.close)),
    low: Math.min(...nodes.map((node) => node.low ?? node.close)),
    since: nodes[0].date,
    warnings: stored.warnings,
  };
  return { range, error: stored.error };
}

const firstDayOfRange = (lastDay: string): string =>
  new Date(Date.parse(lastDay) - (RANGE_DAYS - 1) * DAY_MS).toISOString().slice(0, 10);
