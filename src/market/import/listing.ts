import type { Day } from "../../platform/dates.ts";
import type { StockFacts } from "../bar-row.ts";
import { type RowProblem, reject, skip } from "../history/validator.ts";
import type { StockKind } from "../types.ts";
import { parseCode, parseMarket, parseText } from "./cells/identity.ts";
import { isMissing } from "./cells/numbers.ts";
import { cellAt, quoted, type Row, textOf } from "./cells/rows.ts";
import { type Column, meaningOf } from "./columns.ts";
import { overLimit } from "./file-error.ts";
import { nonDataReason } from "./header.ts";
import { LIMITS } from "./limits.ts";
import type { Report } from "./report.ts";
import { createCellCountCheck, type RowSink, type Sheet } from "./sheet.ts";

const FULL_NAME_TITLE = /^(한글\s*종목명|회사명|기업명|company[ _]?name)$/i;
const KOSDAQ_SECTION = /기업부$|소속부없음/;
const MARKET_MOVE = /이전\s*상장|^(유가증권|코스닥)\s*시장\s*상장$/;
/** By the security group (증권구분). The first match wins. */
const KINDS_BY_GROUP: readonly [RegExp, StockKind][] = [
  [/^(외국)?주권$/, "COMMON"],
  [/부동산투자회사/, "REIT"],
  [/예탁증[권서]/, "RECEIPT"],
  [/ETF|상장지수(펀드|집합)/, "ETF"],
  [/ETN|상장지수증권/, "ETN"],
  [/투자회사|투융자회사|수익증권/, "FUND"],
  [/./, "OTHER"],
];

/**
 * Collects the facts about each stock (name, market, listing day and so on) from listing and
 * delisting tables.
 */
export class ListingReader {
  readonly #known = new Map<string, { line: number; facts: StockFacts }>();

  constructor(
    private readonly report: Report,
    /** The day that the user says the list describes, as with `--date`. */
    private readonly givenDate: Day | undefined,
  ) {}

  facts(): StockFacts[] {
    return [...this.#known.values()].map(({ facts }) => facts);
  }

  /** Whether a listing already describes this stock on this day. */
  covers(facts: StockFacts): boolean {
    return this.#known.size > 0 && this.#known.has(keyOf(facts));
  }

  begin(sheet: Sheet): RowSink {
    const { header, nameHints } = sheet;
    const asOf = this.givenDate ?? nameHints.date ?? nameHints.downloadedOn ?? null;
    if (asOf && !this.givenDate && !header.columns.date && !header.columns.delistedOn) {
      this.report.warn(
        `The list is taken to be as of ${asOf}, from the file name; --date sets another day.`,
      );
    }
    if (header.columns.close) {
      this.report.warn("The file has no volume, so its prices are not read.");
    }
    const checkCellCount = createCellCountCheck(sheet);
    const chosenColumns = { sector: sectorColumn(sheet), fullName: fullNameColumn(sheet) };
    const addRow = (row: Row): void => {
      const result = checkCellCount(row) ?? factsOf(row, sheet, chosenColumns, asOf);
      if ("outcome" in result) {
        const reason = nonDataReason(row, header);
        this.report.dropRow(row.line, reason ? skip(reason) : result);
      } else {
        this.#add(row.line, result);
      }
    };
    return { addRow };
  }

  #add(line: number, facts: StockFacts): void {
    const key = keyOf(facts);
    const earlier = this.#known.get(key);
    if (!earlier) {
      if (this.#known.size >= LIMITS.listingRows) {
        throw overLimit(`The list has over ${LIMITS.listingRows} rows.`);
      }
      this.#known.set(key, { line, facts });
      this.report.accepted++;
    } else if (JSON.stringify(earlier.facts) === JSON.stringify(facts)) {
      this.report.duplicates++;
    } else {
      this.report.dropRow(
        line,
        reject(`lines ${earlier.line} and ${line} differ on ${facts.code}; the first is kept`),
      );
    }
  }
}

function keyOf({ code, asOf }: StockFacts): string {
  return `${code} ${asOf}`;
}

/**
 * In old FinanceDataReader files, `Sector` is the sector. In new ones it is the KOSDAQ section
 * (소속부), and `Industry` is the sector.
 */
function sectorColumn({ header: { columns }, sample }: Sheet): Column | undefined {
  const values = sample
    .map((row) => cellAt(row, columns.sector))
    .filter((cell) => !isMissing(cell));
  return values.length > 0 && !values.some((cell) => KOSDAQ_SECTION.test(textOf(cell)))
    ? columns.sector
    : columns.industry;
}

/** A listing with two names has the short one in `name`, and the full one in the other column. */
function fullNameColumn({ header: { columns, titles } }: Sheet): Column | undefined {
  const { name } = columns;
  const index = titles.findIndex(
    (title, index) => index !== name?.index && meaningOf(title)?.field === "name",
  );
  if (index >= 0) return { index, title: titles[index] ?? "", scale: 1 };
  return name && FULL_NAME_TITLE.test(name.title) ? name : undefined;
}

function factsOf(
  row: Row,
  sheet: Sheet,
  { sector, fullName }: Record<"sector" | "fullName", Column | undefined>,
  asOf: Day | null,
): StockFacts | RowProblem {
  const { columns } = sheet.header;
  const text = (column: Column | undefined): string => parseText(cellAt(row, column)) ?? "";

  const codeText = text(columns.code);
  const code = parseCode(codeText);
  if (!code) {
    if (/^[0-9A-Z]{8,9}$/.test(codeText)) {
      return skip("the code is that of a warrant, right or unlisted fund");
    }
    return reject(codeText ? `${quoted(codeText)} is not a stock code` : "the code is missing");
  }
  if (MARKET_MOVE.test(text(columns.delistingReason))) {
    return skip("the stock only moved to another market");
  }

  const dateTexts = [columns.date, columns.listedOn, columns.delistedOn].map(text);
  const unreadable = dateTexts.find((dateText) => dateText && !sheet.dayOf(dateText));
  if (unreadable) return reject(`${quoted(unreadable)} is not a date`);
  const [date, listedOn, delistedOn] = dateTexts.map(sheet.dayOf);

  const name = text(columns.name);
  const stated = {
    name,
    fullName: text(fullName),
    englishName: text(columns.englishName),
    market: columns.market ? parseMarket(text(columns.market)) : sheet.nameHints.market,
    kind: kindOf(
      text(columns.securityGroup),
      text(columns.shareClass),
      `${text(columns.kosdaqSection)} ${name}`,
    ),
    isin: /^[A-Z]{2}[0-9A-Z]{9}\d$/.exec(text(columns.isin))?.[0],
    sector: text(sector),
    listedOn,
    delistedOn,
  };
  // A delisting describes the stock as it last was, and its code may since have been listed again.
  return {
    code,
    asOf: delistedOn ?? date ?? asOf,
    ...Object.fromEntries(Object.entries(stated).filter(([, value]) => value)),
  };
}

function kindOf(group: string, shareClass: string, sectionAndName: string): StockKind | undefined {
  const kind = KINDS_BY_GROUP.find(([pattern]) => pattern.test(group))?.[1];
  if (kind && kind !== "COMMON") return kind;
  if (/우선주|종류주/.test(shareClass)) return "PREFERRED";
  if (/^SPAC|스팩\s*(\d+호)?$|기업인수목적/.test(sectionAndName)) return "SPAC";
  return shareClass === "보통주" ? "COMMON" : kind;
}
