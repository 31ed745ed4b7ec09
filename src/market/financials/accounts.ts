import type { StatementBasis, StatementKind, StatementLine } from "../financial-types.ts";
import { type LineLabel, type LineRole, MATCHERS } from "./account-names.ts";
import {
  type Account,
  AMBIGUOUS,
  type Amounts,
  absolute,
  BALANCE_ACCOUNTS,
  CASH_FLOW_ACCOUNTS,
  COLUMNS,
  type Column,
  INCOME_ACCOUNTS,
} from "./amounts.ts";

// Extracts the amounts of the supported accounts from the lines of a financial statement. "Owners"
// are the parent company's shareholders (지배주주), and "minority" is 비지배지분. A
// line's "role" is the account that it states, found by its standard account id or by its name.

type FoundAmount = bigint | typeof AMBIGUOUS | null;
type LineAmounts = Readonly<Record<Column, bigint | null>>;
type LinesByRole = Partial<Record<LineRole, LineAmounts[]>>;

const ACCOUNTS_OF: Readonly<Record<StatementKind, readonly Account[]>> = {
  BALANCE_SHEET: BALANCE_ACCOUNTS,
  INCOME: INCOME_ACCOUNTS,
  COMPREHENSIVE_INCOME: INCOME_ACCOUNTS,
  CASH_FLOW: CASH_FLOW_ACCOUNTS,
};

/** Lines that carry standard ids may differ from their total by this much. */
const SUM_TOLERANCE_PERCENT = 1n;
/** Statements are written in millions, thousands or single units. */
const ROUNDING_UNITS = [1_000_000n, 1000n];

export function amountsOf(
  kind: StatementKind,
  basis: StatementBasis,
  lines: readonly StatementLine[],
): Amounts {
  const builder = new StatementBuilder(kind, basis);
  for (const line of lines) builder.add(line);
  return builder.amounts();
}

/** Takes a statement's lines one by one, and keeps only those that may belong to an account. */
export class StatementBuilder {
  readonly #byId: LinesByRole = {};
  readonly #byName: LinesByRole = {};
  #largestCurrent = 0n;
  #largestPrior = 0n;
  /** Some filers fill a column with zeros where they have nothing to report. */
  readonly #hasNonZero = { current: false, prior: false, quarter: false, priorQuarter: false };
  /** How many earlier years an annual statement shows. */
  #earlierYears: number | undefined;
  #isUnreadable = false;
  isEmpty = true;

  constructor(
    private readonly kind: StatementKind,
    private readonly basis: StatementBasis,
  ) {}

  add(line: StatementLine): void {
    const { current, prior, quarter = null, priorQuarter = null, beforePrior } = line;
    this.isEmpty = false;
    this.#hasNonZero.current ||= Boolean(current);
    this.#hasNonZero.prior ||= Boolean(prior);
    this.#hasNonZero.quarter ||= Boolean(quarter);
    this.#hasNonZero.priorQuarter ||= Boolean(priorQuarter);
    if (beforePrior !== undefined) {
      const years = beforePrior ? 2 : Number(Boolean(prior));
      this.#earlierYears = Math.max(this.#earlierYears ?? 0, years);
    }
    this.#largestCurrent = maxAbsolute(this.#largestCurrent, current ?? quarter);
    this.#largestPrior = maxAbsolute(this.#largestPrior, prior ?? priorQuarter);
    const idRole = MATCHERS[this.kind].byId(line);
    const nameRole = MATCHERS[this.kind].byName(line);
    if (!idRole && !nameRole) return;
    const amounts = { current, prior, quarter, priorQuarter };
    // Some service companies give their revenue the id of gross profit.
    const hasWrongId = idRole === "grossProfit" && nameRole === "revenue";
    if (idRole && !hasWrongId) addLine(this.#byId, idRole, amounts);
    if (nameRole) addLine(this.#byName, nameRole, amounts);
  }

  /**
   * Notes a line whose amounts cannot be read. If an account may need it, the statement gives no
   * amounts, since another line could otherwise be mistaken for that account.
   */
  addUnreadable(line: LineLabel): void {
    const matcher = MATCHERS[this.kind];
    if (!matcher.byId(line) && !matcher.byName(line)) return;
    this.isEmpty = false;
    this.#isUnreadable = true;
  }

  amounts(): Amounts {
    if (this.#isUnreadable) return {};
    const hasQuarters = this.#hasNonZero.quarter || this.#hasNonZero.priorQuarter;
    const columns = hasQuarters ? COLUMNS : (["current", "prior"] as const);
    const readers = columns.map((column) =>
      this.#hasNonZero[column] ? new ColumnReader(this.#byId, this.#byName, column) : undefined,
    );
    const amounts: Amounts = {};
    for (const account of ACCOUNTS_OF[this.kind]) {
      const found = readers.map((reader) => reader?.read(account, this.basis)?.toString() ?? null);
      if (found.some((amount) => amount !== null)) amounts[account] = found;
    }
    // The largest amount on any line shows the scale of the statement.
    amounts.largest = [String(this.#largestCurrent), String(this.#largestPrior)];
    if (this.#earlierYears !== undefined) amounts.earlierYears = this.#earlierYears;
    return amounts;
  }
}

function addLine(lines: LinesByRole, role: LineRole, line: LineAmounts): void {
  lines[role] ??= [];
  lines[role].push(line);
}

function maxAbsolute(size: bigint, amount: bigint | null): bigint {
  const other = absolute(amount ?? 0n);
  return other > size ? other : size;
}

/** Reads one column of a statement. A match by id is preferred to a match by name. */
class ColumnReader {
  constructor(
    private readonly byId: LinesByRole,
    private readonly byName: LinesByRole,
    private readonly column: Column,
  ) {}

  read(account: Account, basis: StatementBasis): FoundAmount {
    switch (account) {
      case "ownersProfit":
        // Separate statements have minority holders only in a prior-year column that was
        // consolidated.
        return this.#ownersProfit() ?? (basis === "SEPARATE" ? this.#amountOf("netProfit") : null);
      case "ownersEquity":
        return this.#ownersEquity();
      case "equity":
        return this.#equity();
      case "capitalSpending": {
        // Some filers write an outflow as a negative number, and others as a positive one.
        const amount = this.#amountOf(account);
        return typeof amount === "bigint" ? absolute(amount) : amount;
      }
      default:
        return this.#amountOf(account);
    }
  }

  #amountOf(role: LineRole): FoundAmount {
    const idMatches = this.#values(this.byId[role]);
    const found = agreedAmount(idMatches);
    if (typeof found === "bigint") return found;
    const nameMatch = agreedAmount(this.#values(this.byName[role]));
    // Where several lines carry the id, the usual name decides between them.
    return found === null || idMatches.some((amount) => amount === nameMatch) ? nameMatch : found;
  }

  #equity(): FoundAmount {
    const equity = this.#amountOf("equity");
    const assets = this.#amountOf("assets");
    const liabilities = this.#amountOf("liabilities");
    const canCheck =
      typeof equity === "bigint" && typeof assets === "bigint" && typeof liabilities === "bigint";
    return canCheck && !sumRoughlyEquals(equity, liabilities, assets) ? AMBIGUOUS : equity;
  }

  #ownersProfit(): FoundAmount {
    return this.#ownersPart(this.#amountOf("netProfit"), "ownersProfit", "minorityProfit");
  }

  #ownersEquity(): FoundAmount {
    const equity = this.#equity();
    const owners = this.#ownersPart(equity, "ownersEquity", "minorityEquity");
    // A balance sheet must list the minority holders' equity if there is any.
    const hasMinority = this.#candidates("minorityEquity").some((amount) => amount !== 0n);
    return owners ?? (hasMinority ? null : equity);
  }

  /** The owners' part of a total. With the minority holders' part, it must equal the total. */
  #ownersPart(total: FoundAmount, ownersRole: LineRole, minorityRole: LineRole): FoundAmount {
    const idMatch = agreedAmount(this.#values(this.byId[ownersRole]));
    if (typeof total !== "bigint") return idMatch;
    const minorityIdMatch = agreedAmount(this.#values(this.byId[minorityRole]));
    const minorities = [0n, ...this.#candidates(minorityRole)];
    if (typeof idMatch === "bigint") {
      const fits = minorities.some((minority) => sumRoughlyEquals(idMatch, minority, total));
      return fits || minorityIdMatch === null ? idMatch : AMBIGUOUS;
    }
    const matchingTotal = this.#candidates(ownersRole).filter((owners) =>
      minorities.some((minority) => sumEquals(owners, minority, total)),
    );
    if (matchingTotal.length > 0) return agreedAmount(matchingTotal);
    if (idMatch !== null) return AMBIGUOUS;
    return typeof minorityIdMatch === "bigint" ? total - minorityIdMatch : null;
  }

  #candidates(role: LineRole): bigint[] {
    return [...this.#values(this.byId[role]), ...this.#values(this.byName[role])];
  }

  #values(lines: readonly LineAmounts[] = []): bigint[] {
    const values: bigint[] = [];
    for (const line of lines) {
      const value = line[this.column];
      if (value !== null) values.push(value);
    }
    return values;
  }
}

/** The amount that all values share. `AMBIGUOUS` if they differ, and null if there are none. */
function agreedAmount(values: readonly bigint[]): FoundAmount {
  const first = values[0];
  if (first === undefined) return null;
  return values.every((value) => value === first) ? first : AMBIGUOUS;
}

function sumRoughlyEquals(first: bigint, second: bigint, total: bigint): boolean {
  const size = absolute(first) + absolute(second);
  return absolute(first + second - total) * 100n <= size * SUM_TOLERANCE_PERCENT;
}

/** Allows only the error that comes from rounding each amount. */
function sumEquals(first: bigint, second: bigint, total: bigint): boolean {
  const unit = ROUNDING_UNITS.find((size) => first % size === 0n && total % size === 0n) ?? 1n;
  return absolute(first + second - total) <= unit;
}
