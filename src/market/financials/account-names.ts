import type { StatementKind, StatementLine } from "../financial-types.ts";
import type { Account } from "./amounts.ts";

// Finds which account (계정과목) a line of a financial statement belongs to, by its id and name.

/**
 * The lines of minority holders (비지배지분) are not stored. They are used to check the lines of the
 * parent's owners (지배주주).
 */
export type LineRole = Account | "minorityProfit" | "minorityEquity";

export type LineLabel = Pick<StatementLine, "accountId" | "name">;

/** The ids without their prefix, and a pattern for the whole of a name after `normalizeName`. */
type AccountPatterns = Partial<Record<LineRole, { ids: readonly string[]; name: RegExp }>>;

/** Profit and comprehensive income share these names, so a match alone proves nothing. */
const OWNERS = /^(?!.*(비지배|주당|공동지배)).*지배(기업|회사|주주|지분)/;
const MINORITY = /비지배|소수주주|외부주주/;

// A name with only 손실 (loss) is not matched, since its line may show a loss as a positive number.
const INCOME: AccountPatterns = {
  revenue: { ids: ["Revenue"], name: /^(매출액?|영업수익|수익)(\((매출액?|영업수익)\))?$/ },
  grossProfit: { ids: ["GrossProfit"], name: /^매출총(이익|손익)$/ },
  operatingProfit: {
    ids: ["OperatingIncomeLoss", "ProfitLossFromOperatingActivities"],
    name: /^영업(이익|손익)$/,
  },
  netProfit: { ids: ["ProfitLoss"], name: /^(연결)?(당|당?분|당?반)기(연결)?순(이익|손익)$/ },
  ownersProfit: { ids: ["ProfitLossAttributableToOwnersOfParent"], name: OWNERS },
  minorityProfit: { ids: ["ProfitLossAttributableToNoncontrollingInterests"], name: MINORITY },
};

const BALANCE_SHEET: AccountPatterns = {
  assets: { ids: ["Assets"], name: /^자산(총계|합계)$/ },
  currentAssets: { ids: ["CurrentAssets"], name: /^유동자산(합계)?$/ },
  cash: { ids: ["CashAndCashEquivalents"], name: /^현금및현금성자산$/ },
  liabilities: { ids: ["Liabilities"], name: /^부채(총계|합계)$/ },
  currentLiabilities: { ids: ["CurrentLiabilities"], name: /^유동부채(합계)?$/ },
  equity: { ids: ["Equity"], name: /^자본(총계|합계)$/ },
  ownersEquity: { ids: ["EquityAttributableToOwnersOfParent"], name: OWNERS },
  minorityEquity: { ids: ["NoncontrollingInterests"], name: MINORITY },
  issuedCapital: { ids: ["IssuedCapital"], name: /^자본금$/ },
};

const CASH_FLOW: AccountPatterns = {
  operatingCashFlow: {
    ids: ["CashFlowsFromUsedInOperatingActivities"],
    name: /^영업활동(으로인한)?순?현금흐름$/,
  },
  capitalSpending: {
    ids: ["PurchaseOfPropertyPlantAndEquipmentClassifiedAsInvestingActivities"],
    name: /^유형자산의?(취득|증가)$/,
  },
};

/** `ifrs_` was the prefix until 2019. */
const ID_PREFIXES = ["ifrs-full_", "ifrs_", "dart_"];
/** Companies share most of their names. The limit keeps the cache small when they do not. */
const MAX_CACHED_NAMES = 50_000;

/** Tells which account the lines of one kind of statement belong to. */
class LineMatcher {
  readonly #byId = new Map<string, LineRole>();
  readonly #patterns: (readonly [LineRole, RegExp])[] = [];
  readonly #byName = new Map<string, LineRole | null>();

  constructor(accountPatterns: AccountPatterns) {
    for (const role of Object.keys(accountPatterns) as LineRole[]) {
      const { ids = [], name } = accountPatterns[role] ?? {};
      for (const id of ids) for (const prefix of ID_PREFIXES) this.#byId.set(prefix + id, role);
      if (name) this.#patterns.push([role, name]);
    }
  }

  byId({ accountId }: LineLabel): LineRole | null {
    return this.#byId.get(accountId) ?? null;
  }

  byName({ name }: LineLabel): LineRole | null {
    const cached = this.#byName.get(name);
    if (cached !== undefined) return cached;
    const normalized = normalizeName(name);
    const role = this.#patterns.find(([, pattern]) => pattern.test(normalized))?.[0] ?? null;
    if (this.#byName.size === MAX_CACHED_NAMES) this.#byName.clear();
    // `name` may be a slice of the file's text. Copying it lets that text be freed.
    this.#byName.set(Buffer.from(name).toString(), role);
    return role;
  }
}

const income = new LineMatcher(INCOME);

export const MATCHERS: Readonly<Record<StatementKind, LineMatcher>> = {
  BALANCE_SHEET: new LineMatcher(BALANCE_SHEET),
  INCOME: income,
  COMPREHENSIVE_INCOME: income,
  CASH_FLOW: new LineMatcher(CASH_FLOW),
};

/** Removes spaces, numbering such as `Ⅳ.`, and the endings `(손실)` and `(주25)`. */
function normalizeName(name: string): string {
  return name
    .normalize("NFKC")
    .replace(/\s+/g, "")
    .replace(/^[\dIVXl]+\.|\((손실|주석?[\d,.]+)\)/g, "");
}
