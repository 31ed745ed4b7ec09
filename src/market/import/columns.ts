// Recognises column titles: which field of a bar or a listing each one names.
import { type Cell, textOf } from "./cells/rows.ts";

/** How many rows of titles and notes may come before the header. */
export const HEADER_SEARCH_ROWS = 50;

/**
 * The names of each field, without case, spaces or punctuation. Where a file has two, the one
 * listed first is used.
 */
const NAMES = {
  code: `단축코드 종목코드 티커 코드 종목번호 주식코드 srtncd isusrtcd code stockcode shortcode ticker symbol
    itemcode issuecode stckshrniscd mkscshrniscd stkcd shcode isucd intershrniscd`,
  isin: "표준코드 isin코드 isin isincd isincode",
  name: `한글종목약명 종목약명 종목명 한글종목명 회사명 기업명 itmsnm isuabbrv isunm name stockname companyname
    htskorisnm stknm hname symbolname 코드명`,
  englishName: "영문종목명 영문명 영문회사명 isuengnm englishname engname nameen",
  date: `일자 날짜 거래일 거래일자 기준일자 기준일 영업일 영업일자 주식영업일자 년월일 연월일 일시 일자시간 basdt
    basdd trddd date tradedate tradingdate tradingday basicdate basedate stckbsopdate datetime timestamp dt day
    localdate`,
  /** The time of day, though some sources put the date under these names. */
  time: "체결시간 체결시각 시간 시각 cntrtm stckcntghour chetime time",
  open: "시가 시작가 오픈 mkp tddopnprc open openprice openingprice openvalue stckoprc openpric 시가지수 opnprcidx bstpnmixoprc",
  high: "고가 최고가 hipr tddhgprc high highprice highvalue stckhgpr highpric 고가지수 hgprcidx bstpnmixhgpr",
  low: "저가 최저가 lopr tddlwprc low lowprice lowvalue stcklwpr lowpric 저가지수 lwprcidx bstpnmixlwpr",
  close: `종가 clpr tddclsprc close closeprice closingprice closevalue stckclpr closepric 현재가 curprc closelast
    last price`,
  volume:
    "거래량 누적거래량 거래수량 trqu acctrdvol volume tradingvolume volumevalue acmlvol trdeqty jdiffvol accumulatedtradingvolume vol",
  adjustedOpen: "수정시가 adjopen adjustedopen",
  adjustedHigh: "수정고가 adjhigh adjustedhigh",
  adjustedLow: "수정저가 adjlow adjustedlow",
  adjustedClose: "수정주가 수정종가 adjprice adjustedprice",
  adjustedVolume: "수정거래량 adjvolume adjustedvolume",
  change:
    "대비 전일대비 전일비 등락폭 전일대비등락 vs cmpprevddprc changes prdyvrss predpre predrt",
  /** Ambiguous names: the column may be a ratio, or a difference that a user calculated. */
  ambiguousChange: "등락 변동 change chg diff pricechange netchange",
  direction:
    "대비부호 전일대비부호 대비기호 전일대비기호 등락구분 부호 sign prdyvrsssign predpresig",
  percent: `등락률 등락율 변동률 변동율 대비율 전일대비율 fltrt flucrt changesratio chagesratio changeratio
    changerate changepercent changepct pctchange prdyctrt flurt`,
  tradedValue:
    "거래대금 누적거래대금 거래금액 trprc acctrdval amount tradedvalue tradingvalue acmltrpbmn trdeprica amtmn 금액",
  listedShares: "상장주식수 상장좌수 lstgstcnt listshrs stocks listedshares sharesoutstanding",
  marketCap: "시가총액 mrkttotamt mktcap marcap marketcap",
  market: "시장구분 시장 시장명 mrktctg mktnm mkttpnm market marketid exchange",
  /** Titles that only Yahoo Finance uses. */
  yahooOnly: "adjclose adjustedclose stocksplits",
  currency: "통화 currency",
  /** What each row holds, in a sheet whose columns are days. */
  item: "아이템명 항목명 항목 itemname item",
  indexName: "지수명 업종지수명 idxnm indexname",
  /** Titles that only a table of index levels has. */
  indexOnly: "종가지수 현재지수 상장시가총액 clsprcidx bstpnmixprpr lstgmrkttotamt",
  /** Titles that only a table of several days per row has. */
  periodOnly: "시작일기준가 종료일종가 시작일종가 기간등락률 기간거래량",
  /** These two mark a period only in a table without dates, highs and lows. */
  periodChange: "변동폭 basprc",
  periodStart: "시작일 시작일자 startdate fromdate",
  listedOn: "상장일 상장일자 listdd listingdate listedon",
  delistedOn: "상장폐지일 상장폐지일자 폐지일 폐지일자 delistdd delistingdate delistedon",
  delistingReason: "폐지사유 상장폐지사유 reason",
  securityGroup: "증권구분 secugrpnm secugroup",
  shareClass: "주식종류 kindstkcerttpnm kind",
  kosdaqSection: "소속부 secttpnm dept",
  sector: "업종명 업종 idxindnm sector",
  industry: "industry",
} as const;

export type Field = keyof typeof NAMES;

export interface Column {
  readonly index: number;
  readonly title: string;
  /** What a unit in the title multiplies the numbers by. */
  readonly scale: number;
}

export type Columns = { [F in Field]?: Column | undefined };

/** The field that a column title means. */
export interface Meaning {
  readonly field: Field;
  /** The position of the title among the names of its field. The lowest is preferred. */
  readonly rank: number;
  readonly scale: number;
}

const MEANINGS = new Map<string, Meaning>(
  Object.entries(NAMES).flatMap(([field, names]) =>
    names
      .split(/\s+/)
      .map((name, rank) => [name, { field: field as Field, rank, scale: 1 }] as const),
  ),
);

const SCALES = new Map([
  ["", 1],
  ["천", 1e3],
  ["thousand", 1e3],
  ["만", 1e4],
  ["백만", 1e6],
  ["million", 1e6],
  ["억", 1e8],
  ["십억", 1e9],
  ["billion", 1e9],
  ["조", 1e12],
]);
const MAX_TITLE_LENGTH = 60;

/** Returns the field that a title names. `종가(USD)` and `거래량(전일)` give undefined. */
export function meaningOf(cell: Cell): Meaning | undefined {
  const title = textOf(cell);
  if (title.length > MAX_TITLE_LENGTH || !/\p{L}/u.test(title)) return undefined;
  const [, name = "", note = ""] = /^([^([]*)(.*)$/s.exec(title.normalize("NFKC")) ?? [];
  const meaning = MEANINGS.get(normalizeTitle(name));
  if (!meaning) return undefined;
  if (title.includes("%") && meaning.field !== "percent") {
    const isChange = meaning.field === "change" || meaning.field === "ambiguousChange";
    return isChange ? { field: "percent", rank: Number.MAX_SAFE_INTEGER, scale: 1 } : undefined;
  }
  if (
    MEANINGS.get(normalizeTitle(note))?.field === meaning.field ||
    /^(yy|mm|dd|kst)+$/.test(normalizeTitle(note))
  ) {
    return meaning;
  }
  const scale = scaleOf(note);
  return scale === undefined ? undefined : { ...meaning, scale };
}

/**
 * Titles that join a field and a symbol. The symbol must be Korean, except where pandas has written
 * a pair of labels as `('Close', 'AAPL')`.
 */
const PAIRED_TITLES = [
  /^\('(?<first>[^']*)', ?'(?<second>[^']*)'\)$/,
  /^(?<first>.+)[ _-](?<second>A?\d{4}[0-9A-Z]{2}(?:\.K[SQ])?)$/,
  /^(?<first>A?\d{4}[0-9A-Z]{2}(?:\.K[SQ])?)[ _-](?<second>.+)$/,
];

/** The two halves of a title such as `Close_005930.KS`. */
export function splitTitle(title: string): { item: string; symbol: string } | undefined {
  if (title.length > MAX_TITLE_LENGTH) return undefined;
  for (const pattern of PAIRED_TITLES) {
    const { first = "", second = "" } = pattern.exec(title)?.groups ?? {};
    if (meaningOf(first)) return { item: first, symbol: second };
    if (meaningOf(second)) return { item: second, symbol: first };
  }
  return undefined;
}

/** Titles that have a meaning only together with other titles. */
const CONTEXT_TITLES =
  /^(index|value|diff_vol|UpDown|adjusted|adjustment_factor|basis|source|final|volume_rounded|source_change_percent)$/;

/** Whether the importer may use a column. Parquet and JSON readers can skip the other columns. */
export function isKnownTitle(title: string): boolean {
  return Boolean(meaningOf(title) ?? splitTitle(title)) || CONTEXT_TITLES.test(title);
}

/** Returns 1,000,000 for `(단위: 백만원)`, and undefined for text that is not a unit. */
export function scaleOf(unit: string): number | undefined {
  return SCALES.get(
    normalizeTitle(unit).replace(/^(단위|in)|s?(원|주|좌|krw|won|shares)$|s$/g, ""),
  );
}

export function countFields(cells: readonly Cell[]): number {
  return new Set(cells.flatMap((cell) => meaningOf(cell)?.field ?? [])).size;
}

function normalizeTitle(text: string): string {
  return text.toLowerCase().replace(/[^\p{L}\p{N}]/gu, "");
}
