import { AUTHORITY } from "./stored-bar.ts";

// SQL that decides between a stored bar (`old`) and an incoming bar for the same day (`excluded`).
// A bar's "authority" is how far it is trusted.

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

const INCOMING_RANKS_HIGHER = `${rankOf("excluded")} > ${rankOf("old")}`;
const IS_SAME_BAR = `${rankOf("excluded")} = ${rankOf("old")}`;

/**
 * A newer bar from KRX, KIS or an import with --replace replaces an older one from the same source,
 * whatever its volume.
 */
const IS_REVISION = `(
  excluded.authority = old.authority
  and excluded.volume_rounded = old.volume_rounded
  and (old.authority >= ${AUTHORITY.krx} or (old.source = 'KIS' and excluded.source = 'KIS')))`;

const REPLACES_PROVISIONAL_KIS = `(old.authority = ${AUTHORITY.provisional} and old.source = 'KIS')`;

const incomingValue = (column: string): string => `excluded.${column}`;

/**
 * Two copies of one bar combine their values. Otherwise the incoming value is used, even if it is
 * null.
 */
const combined = (column: string, otherwise = incomingValue(column)): string => `case
  when ${IS_SAME_BAR} and ${IS_REVISION} then coalesce(excluded.${column}, old.${column})
  when ${IS_SAME_BAR} then greatest(excluded.${column}, old.${column})
  else ${otherwise} end`;

/**
 * Keeps a value from KIS's provisional bar if the final bar lacks it. KIS's chart does not always
 * give the values that are fixed for the day.
 */
const combinedOrProvisional = (column: string): string =>
  combined(
    column,
    `coalesce(excluded.${column}, case when ${REPLACES_PROVISIONAL_KIS} then old.${column} end)`,
  );

const VALUE_BY_COLUMN: Readonly<Record<string, (column: string) => string>> = {
  open: incomingValue,
  high: incomingValue,
  low: incomingValue,
  close: incomingValue,
  volume: incomingValue,
  volume_rounded: incomingValue,
  basis: incomingValue,
  adjusted_through: incomingValue,
  authority: incomingValue,
  source: combined,
  change: combined,
  change_percent: combined,
  traded_value: combined,
  market_cap: combined,
  listed_shares: combinedOrProvisional,
  market: combinedOrProvisional,
};

const COLUMNS = Object.keys(VALUE_BY_COLUMN);
const NEW_VALUES = Object.entries(VALUE_BY_COLUMN).map(([column, newValueOf]) =>
  newValueOf(column),
);

/**
 * The conflict clause for `insert into daily_bars as old`. A row that would stay the same is not
 * written.
 */
export const KEEP_BETTER_BAR = `
  on conflict (code, date, adjusted) do update
  set (${COLUMNS}) = (${NEW_VALUES})
  where (${INCOMING_RANKS_HIGHER} or ${IS_SAME_BAR} or ${IS_REVISION})
    and (${COLUMNS.map((column) => `old.${column}`)}) is distinct from (${NEW_VALUES})`;
