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

// Picks the amounts of the accounts that we know from the lines of a statement.

type Found = bigint | typeof AMBIGUOUS | null;
type LineAmounts = Readonly<Record<Column, bigint | null>>;
type LinesByRole = Partial<Record<LineRole, LineAmounts[]>>;

const ACCOUNTS_OF: Readonly<Record<StatementKind, readonly Account[]>> = {
  BALANCE_SHEET: BALANCE_ACCOUNTS,
  INCOME: INCOME_ACCOUNTS,
  COMPREHENSIVE_INCOME: INCOME_ACCOUNTS,
  CASH_FLOW: CASH_FLOW_ACCOUNTS,
};

/** Lines that carry standard ids may miss their total by this much. */
const SUM_TOLERANCE_PERCENT = 1n;
/** Statements are drawn up in millions, thousands or single units. */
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
  readonly #filled = { current: false, prior: false, quarter: false, priorQuarter: false };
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
    this.#filled.current ||= Boolean(current);
    this.#filled.prior ||= Boolean(prior);
    this.#filled.quarter ||= Boolean(quarter);
    this.#filled.priorQuarter ||= Boolean(priorQuarter);
    if (beforePrior !== undefined) {
      const years = beforePrior ? 2 : Number(Boolean(prior));
      this.#earlierYears = Math.max(this.#earlierYears ?? 0, years);
    }
    this.#largestCurrent = larger(this.#largestCurrent, current ?? quarter);
    this.#largestPrior = larger(this.#largestPrior, prior ?? priorQuarter);
    const idRole = MATCHERS[this.kind].byId(line);
    const nameRole = MATCHERS[this.kind].byName(line);
    if (!idRole && !nameRole) return;
    const amounts = { current, prior, quarter, priorQuarter };
    // Some service companies give their revenue the id of gross profit.
    const isMistagged = idRole === "grossProfit" && nameRole === "revenue";
    if (idRole && !isMistagged) addLine(this.#byId, idRole, amounts);
    if (nameRole) addLine(this.#byName, nameRole, amounts);
  }

  /**
   * Notes a line whose amounts cannot be read. If an account may need it, the statement gives no
   * amounts, since another line could otherwise be taken for that account.
   */
  addUnreadable(line: LineLabel): void {
    const matcher = MATCHERS[this.kind];
    if (!matcher.byId(line) && !matcher.byName(line)) return;
    this.isEmpty = false;
    this.#isUnreadable = true;
  }

  amounts(): Amounts {
    if (this.#isUnreadable) return {};
    const hasQuarters = this.#filled.quarter || this.#filled.priorQuarter;
    const columns = hasQuarters ? COLUMNS : (["current", "prior"] as const);
    const readers = columns.map((column) =>
      this.#filled[column] ? new ColumnReader(this.#byId, this.#byName, column) : undefined,
    );
    const amounts: Amounts = {};
    for (const account of ACCOUNTS_OF[this.kind]) {
      const found = readers.map((reader) => reader?.read(account, this.basis)?.toString() ?? null);
      if (found.some((amount) => amount !== null)) amounts[account] = found;
    }
    amounts.largest = [String(this.#largestCurrent), String(this.#largestPrior)];
    if (this.#earlierYears !== undefined) amounts.earlierYears = this.#earlierYears;
    return amounts;
  }
}

function addLine(lines: LinesByRole, role: LineRole, line: LineAmounts): void {
  lines[role] ??= [];
  lines[role].push(line);
}

function larger(size: bigint, amount: bigint | null): bigint {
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

  read(account: Account, basis: StatementBasis): Found {
    switch (account) {
      case "ownersProfit":
        // Separate statements have minority holders only in a prior-year column that was
        // consolidated.
        return this.#ownersProfit() ?? (basis === "SEPARATE" ? this.#line("netProfit") : null);
      case "ownersEquity":
        return this.#ownersEquity();
      case "equity":
        return this.#equity();
      case "capitalSpending": {
        // Some filers write an outflow as a negative number, and others as a positive one.
        const amount = this.#line(account);
        return typeof amount === "bigint" ? absolute(amount) : amount;
      }
      default:
        return this.#line(account);
    }
  }

  #line(role: LineRole): Found {
    const tagged = this.#values(this.byId[role]);
    const found = single(tagged);
    if (typeof found === "bigint") return found;
    const named = single(this.#values(this.byName[role]));
    // Where several lines carry the id, the usual name decides between them.
    return found === null || tagged.some((amount) => amount === named) ? named : found;
  }

  #equity(): Found {
    const equity = this.#line("equity");
    const assets = this.#line("assets");
    const liabilities = this.#line("liabilities");
    const canCheck =
      typeof equity === "bigint" && typeof assets === "bigint" && typeof liabilities === "bigint";
    return canCheck && !addsUpRoughly(equity, liabilities, assets) ? AMBIGUOUS : equity;
  }

  #ownersProfit(): Found {
    return this.#ownersPart(this.#line("netProfit"), "ownersProfit", "minorityProfit");
  }

  #ownersEquity(): Found {
    const equity = this.#equity();
    const owners = this.#ownersPart(equity, "ownersEquity", "minorityEquity");
    // A balance sheet must list the minority holders' equity if there is any.
    const hasMinority = this.#candidates("minorityEquity").some((amount) => amount !== 0n);
    return owners ?? (hasMinority ? null : equity);
  }

  /** The owners' part of a total. With the minority holders' part, it must add up to the total. */
  #ownersPart(total: Found, ownersRole: LineRole, minorityRole: LineRole): Found {
    const tagged = single(this.#values(this.byId[ownersRole]));
    if (typeof total !== "bigint") return tagged;
    const taggedMinority = single(this.#values(this.byId[minorityRole]));
    const minorities = [0n, ...this.#candidates(minorityRole)];
    if (typeof tagged === "bigint") {
      const fits = minorities.some((minority) => addsUpRoughly(tagged, minority, total));
      return fits || taggedMinority === null ? tagged : AMBIGUOUS;
    }
    const proven = this.#candidates(ownersRole).filter((owners) =>
      minorities.some((minority) => addsUp(owners, minority, total)),
    );
    if (proven.length > 0) return single(proven);
    if (tagged !== null) return AMBIGUOUS;
    return typeof taggedMinority === "bigint" ? total - taggedMinority : null;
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

function single(values: readonly bigint[]): Found {
  const first = values[0];
  if (first === undefined) return null;
  return values.every((value) => value === first) ? first : AMBIGUOUS;
}

function addsUpRoughly(first: bigint, second: bigint, total: bigint): boolean {
  const size = absolute(first) + absolute(second);
  return absolute(first + second - total) * 100n <= size * SUM_TOLERANCE_PERCENT;
}

/** Allows only the error that comes from rounding each amount. */
function addsUp(first: bigint, second: bigint, total: bigint): boolean {
  const unit = ROUNDING_UNITS.find((size) => first % size === 0n && total % size === 0n) ?? 1n;
  return absolute(first + second - total) <= unit;
}
