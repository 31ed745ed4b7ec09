// What is stored of a statement: up to four amounts for each supported account (계정과목).

export const INCOME_ACCOUNTS = [
  "revenue",
  "grossProfit",
  "operatingProfit",
  "netProfit",
  "ownersProfit",
] as const;
export const CASH_FLOW_ACCOUNTS = ["operatingCashFlow", "capitalSpending"] as const;
/** Flow accounts are totals over a period. Balance accounts are amounts at the period's end. */
export const FLOW_ACCOUNTS = [...INCOME_ACCOUNTS, ...CASH_FLOW_ACCOUNTS] as const;
export const BALANCE_ACCOUNTS = [
  "assets",
  "currentAssets",
  "cash",
  "liabilities",
  "currentLiabilities",
  "equity",
  "ownersEquity",
  "issuedCapital",
] as const;

export type FlowAccount = (typeof FLOW_ACCOUNTS)[number];
export type BalanceAccount = (typeof BALANCE_ACCOUNTS)[number];
export type Account = FlowAccount | BalanceAccount;

/**
 * The amounts of a `StatementLine`, in the order in which they are stored. `current` is this period
 * (당기) and `prior` the year before (전기). `quarter` and `priorQuarter` are their last three months.
 */
export const COLUMNS = ["current", "prior", "quarter", "priorQuarter"] as const;
export type Column = (typeof COLUMNS)[number];

/** Stored in place of an amount where the statement contradicts itself. */
export const AMBIGUOUS = "AMBIGUOUS";

/** Decimal digits, `AMBIGUOUS`, or null where the statement has no amount. */
export type StoredAmount = string | null;

/** `largest` is the largest amount on any line. It shows the scale of the statement. */
type AmountKey = Account | "largest";

export interface Amounts extends Partial<Record<AmountKey, readonly StoredAmount[]>> {
  /** How many earlier years an annual statement shows, from 0 to 2, if its source says. */
  earlierYears?: number;
}

/** The stored amounts of a statement in which a needed line could not be read. */
export const UNREADABLE = "{}";

const ACCOUNTS = [...FLOW_ACCOUNTS, ...BALANCE_ACCOUNTS];

export function storedAmount(amounts: Amounts, key: AmountKey, column: Column): StoredAmount {
  return amounts[key]?.[COLUMNS.indexOf(column)] ?? null;
}

/** Whether an amount that both have is different. */
export function contradicts(first: Amounts, second: Amounts): boolean {
  return somePair(first, second, (a, b) => a !== null && b !== null && a !== b);
}

/** Whether `first` has an amount that `second` lacks. */
export function hasExtraAmount(first: Amounts, second: Amounts): boolean {
  return somePair(first, second, (a, b) => a !== null && b === null);
}

/** The amounts of both. Those that differ become ambiguous. */
export function mergeAmounts(first: Amounts, second: Amounts): Amounts {
  const merged: Amounts = { ...second, ...first };
  for (const account of ACCOUNTS) {
    if (!first[account] || !second[account]) continue;
    merged[account] = COLUMNS.map((column) => {
      const a = storedAmount(first, account, column);
      const b = storedAmount(second, account, column);
      return a !== null && b !== null && a !== b ? AMBIGUOUS : (a ?? b);
    });
  }
  return merged;
}

function somePair(
  first: Amounts,
  second: Amounts,
  test: (a: StoredAmount, b: StoredAmount) => boolean,
): boolean {
  return ACCOUNTS.some((account) =>
    COLUMNS.some((column) =>
      test(storedAmount(first, account, column), storedAmount(second, account, column)),
    ),
  );
}

export function absolute(amount: bigint): bigint {
  return amount < 0n ? -amount : amount;
}
