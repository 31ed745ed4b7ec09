import {
  and,
  between,
  eq,
  exists,
  gte,
  inArray,
  isNull,
  lte,
  ne,
  notInArray,
  or,
  sql,
} from "drizzle-orm";
import type { Database } from "../../platform/database/database.ts";
import { dayOf } from "../../platform/dates.ts";
import type { FiscalQuarter } from "../financial-types.ts";
import { stocks } from "../stocks/tables.ts";
import { UNREADABLE } from "./amounts.ts";
import { companyCodeOf } from "./company.ts";
import { firstDayOf, monthOf, QUARTER_MONTHS, YEAR_MONTHS } from "./periods.ts";
import { KINDS_OF, type Section, sectionOf } from "./sections.ts";
import { financialStatements } from "./tables.ts";
import type { StatementVersion } from "./versions.ts";

// Reports which listed companies have a financial statement, and which lack it.

/** The companies in a file that have one kind of statement for one report. */
export interface StatementSet {
  /** The calendar year in which the period ends, as in the names of DART's zips. */
  readonly year: number;
  readonly quarter: FiscalQuarter;
  /** The income statement, the balance sheet or the cash flow statement. */
  readonly section: Section;
  readonly codes: Set<string>;
}

export interface Coverage extends Omit<StatementSet, "codes"> {
  /** Companies in the files, listed or not. */
  readonly companies: number;
  /** KOSPI and KOSDAQ companies that were listed then. Null if none are stored to compare with. */
  readonly listed: number | null;
  /** How many of them have the statement, in these files or already stored. */
  readonly covered: number | null;
  readonly missing: readonly { readonly code: string; readonly name: string | null }[];
}

export function statementSetsOf(versions: readonly StatementVersion[]): StatementSet[] {
  return mergeSets(
    versions.map(({ code, periodEnd, quarter, kind, amounts }) => ({
      year: Math.floor(monthOf(periodEnd) / YEAR_MONTHS),
      quarter,
      section: sectionOf(kind),
      codes: amounts === UNREADABLE ? [] : [code],
    })),
  );
}

/** One entry for each report and kind of statement, oldest first. */
export async function coverageOf(
  db: Database | null,
  sets: readonly StatementSet[],
): Promise<Coverage[]> {
  const coverage: Coverage[] = [];
  for (const { codes, ...report } of mergeSets(sets)) {
    const listed = db ? await listedCompanies(db, report) : [];
    const stored = db && listed.length > 0 ? await storedCompanies(db, report) : new Set();
    const missing = listed.filter(({ code }) => !codes.has(code) && !stored.has(code));
    coverage.push({
      ...report,
      companies: codes.size,
      listed: listed.length > 0 ? listed.length : null,
      covered: listed.length > 0 ? listed.length - missing.length : null,
      missing,
    });
  }
  return coverage;
}

type ReportSection = Omit<StatementSet, "codes">;

function mergeSets(sets: readonly (ReportSection & { codes: Iterable<string> })[]): StatementSet[] {
  const merged = new Map<string, StatementSet>();
  for (const { year, quarter, section, codes } of sets) {
    const key = `${year} ${quarter} ${section}`;
    const set = merged.get(key) ?? { year, quarter, section, codes: new Set() };
    for (const code of codes) set.codes.add(code);
    merged.set(key, set);
  }
  return [...merged].sort(([a], [b]) => (a < b ? -1 : 1)).map(([, set]) => set);
}

/** KONEX companies are left out, since DART's bulk files do not have them. */
async function listedCompanies(db: Database, { year, quarter }: ReportSection) {
  const day = dayOf(firstDayOf(year * YEAR_MONTHS + quarter * QUARTER_MONTHS) - 1);
  const rows = await db
    .select({ code: stocks.code, name: stocks.name })
    .from(stocks)
    .where(
      and(
        eq(stocks.simulated, false),
        or(isNull(stocks.market), ne(stocks.market, "KONEX")),
        or(isNull(stocks.kind), notInArray(stocks.kind, ["ETF", "ETN", "FUND", "OTHER"])),
        or(isNull(stocks.listedOn), lte(stocks.listedOn, day)),
        or(
          gte(stocks.lastSeenOn, day),
          gte(stocks.delistedOn, day),
          and(isNull(stocks.delistedOn), isNull(stocks.missingSince)),
        ),
      ),
    )
    .orderBy(stocks.code);
  return rows.filter(({ code }) => companyCodeOf(code) === code);
}

async function storedCompanies(db: Database, { year, quarter, section }: ReportSection) {
  const { code, periodEnd, kind } = financialStatements;
  const statement = db
    .select({ code })
    .from(financialStatements)
    .where(
      and(
        eq(code, stocks.code),
        between(periodEnd, `${year}-01-01`, `${year}-12-31`),
        eq(financialStatements.quarter, quarter),
        inArray(kind, KINDS_OF[section]),
        sql`${financialStatements.amounts}::text <> ${UNREADABLE}`,
      ),
    );
  const rows = await db.select({ code: stocks.code }).from(stocks).where(exists(statement));
  return new Set(rows.map((row) => row.code));
}
