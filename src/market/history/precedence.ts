import { AUTHORITY } from "./stored-bar.ts";

// SQL that decides between a stored bar (`old`) and an incoming bar for the same day (`excluded`).

/**
 * The rank of a bar, as a row whose values are compared from left to right. Different bars never
 * tie, so the bar that is kept does not depend on which came first.
 */
const rankOf = (bar: string): string => `(
  ${bar}.authority > ${AUTHORITY.provisional},
  not ${bar}.volume_rounded,
  ${bar}.authority,
  coalesce(${bar}.adjusted_through, ${bar}.date),
  ${bar}.basis,
  ${bar}.volume,
  ${bar}.close,
  coalesce(${bar}.open, 0), coalesce(${bar}.high, 0), coalesce(${bar}.low, 0))`;

const OUTRANKS = `${rankOf("excluded")} > ${rankOf("old")}`;
const IS_COPY = `${rankOf("excluded")} = ${rankOf("old")}`;

/**
 * A newer bar from KRX, KIS or --replace replaces an older one from the same source, whatever its
 * volume.
 */
const IS_REVISION = `(
  excluded.authority = old.authority
  and excluded.volume_rounded = old.volume_rounded
  and (old.authority >= ${AUTHORITY.krx} or (old.source = 'KIS' and excluded.source = 'KIS')))`;

const REPLACES_PROVISIONAL_KIS = `(old.authority = ${AUTHORITY.provisional} and old.source = 'KIS')`;

const fromWinner = (column: string): string => `excluded.${column}`;

/**
 * Two copies of one bar combine their values. Otherwise the winner's value is used, even if it is
 * null.
 */
const combined = (column: string, otherwise = fromWinner(column)): string => `case
  when ${IS_COPY} and ${IS_REVISION} then coalesce(excluded.${column}, old.${column})
  when ${IS_COPY} then greatest(excluded.${column}, old.${column})
  else ${otherwise} end`;

/**
 * Keeps a value from KIS's provisional bar if the final bar lacks it. KIS's chart does not always
 * give the values that are fixed for the day.
 */
const inherited = (column: string): string =>
  combined(
    column,
    `coalesce(excluded.${column}, case when ${REPLACES_PROVISIONAL_KIS} then old.${column} end)`,
  );

const RULES: Readonly<Record<string, (column: string) => string>> = {
  open: fromWinner,
  high: fromWinner,
  low: fromWinner,
  close: fromWinner,
  volume: fromWinner,
  volume_rounded: fromWinner,
  basis: fromWinner,
  adjusted_through: fromWinner,
  authority: fromWinner,
  source: combined,
  change: combined,
  change_percent: combined,
  traded_value: combined,
  market_cap: combined,
  listed_shares: inherited,
  market: inherited,
};

const COLUMNS = Object.keys(RULES);
const NEW_VALUES = Object.entries(RULES).map(([column, rule]) => rule(column));

/**
 * The conflict clause for `insert into daily_bars as old`. A row that would stay the same is not
 * written.
 */
export const KEEP_BETTER_BAR = `
  on conflict (code, date, adjusted) do update
  set (${COLUMNS}) = (${NEW_VALUES})
  where (${OUTRANKS} or ${IS_COPY} or ${IS_REVISION})
    and (${COLUMNS.map((column) => `old.${column}`)}) is distinct from (${NEW_VALUES})`;
