// Parses the JSON responses of KIS's REST calls for stocks and holidays.
import { type Day, fromCompactDay, MINUTE_MS, seoulDay } from "../../../platform/dates.ts";
import type { BarRow } from "../../bar-row.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { bookSide } from "../../prices.ts";
import {
  bareStock,
  type FullQuote,
  type Level,
  type MarketName,
  type MinuteBar,
  type OrderBook,
  type Quote,
  type Stock,
} from "../../types.ts";
import { unlessUnreadable, unreadable } from "./errors.ts";
import type { Row } from "./http.ts";
import {
  count,
  day,
  decimal,
  decimalOrNull,
  price,
  priceOrNull,
  row,
  rows,
  text,
  timeOn,
  won,
} from "./values.ts";

const HALTED_STATUS = "58";
/** How far KIS's clock may be ahead of ours. A time later than that belongs to an earlier day. */
const CLOCK_SKEW_MS = 10 * MINUTE_MS;
const MARKETS_BY_ID: Readonly<Record<string, MarketName>> = {
  STK: "KOSPI",
  KSQ: "KOSDAQ",
  KNX: "KONEX",
};

/** The call for one code and the call for 30 codes have different names for the same fields. */
const SINGLE_QUOTE_FIELDS = {
  price: "stck_prpr",
  change: "prdy_vrss",
  open: "stck_oprc",
  high: "stck_hgpr",
  low: "stck_lwpr",
  upper: "stck_mxpr",
  lower: "stck_llam",
};
const MULTI_QUOTE_FIELDS: typeof SINGLE_QUOTE_FIELDS = {
  price: "inter2_prpr",
  change: "inter2_prdy_vrss",
  open: "inter2_oprc",
  high: "inter2_hgpr",
  low: "inter2_lwpr",
  upper: "inter2_mxpr",
  lower: "inter2_llam",
};

/** Null for an unknown code, which KIS answers with success and a price of 0. */
export function readQuote(body: Row, code: string, calendar: TradingCalendar): FullQuote | null {
  const output = row(body.output, "output");
  const quote = readPrices(output, SINGLE_QUOTE_FIELDS, code, calendar);
  if (!quote) return null;
  checkCode(output.stck_shrn_iscd, code);
  const positiveOrNull = (value: unknown): number | null =>
    Math.max(decimalOrNull(value) ?? 0, 0) || null;
  return {
    ...quote,
    halted: text(output.iscd_stat_cls_code) === HALTED_STATUS || text(output.temp_stop_yn) === "Y",
    valuation: {
      listedShares: count(text(output.lstn_stcn) || "0", "lstn_stcn") || null,
      eps: decimalOrNull(output.eps),
      bps: decimalOrNull(output.bps),
      per: positiveOrNull(output.per),
      pbr: positiveOrNull(output.pbr),
    },
  };
}

/** Leaves out a code whose row is missing or unreadable, so that it can be requested alone. */
export function readQuotes(
  body: Row,
  codes: readonly string[],
  calendar: TradingCalendar,
): Map<string, Quote | null> {
  const quotes = new Map<string, Quote | null>();
  for (const output of rows(body.output, "output")) {
    const code = text(output.inter_shrn_iscd);
    if (!codes.includes(code)) continue;
    const quote = unlessUnreadable(() => readPrices(output, MULTI_QUOTE_FIELDS, code, calendar));
    if (quote !== undefined) quotes.set(code, quote);
  }
  return quotes;
}

function readPrices(
  output: Row,
  names: typeof SINGLE_QUOTE_FIELDS,
  code: string,
  calendar: TradingCalendar,
): (Quote & Pick<FullQuote, "limits">) | null {
  if (won(output[names.price], names.price) === 0) return null;
  const optionalPrice = (name: string): number | null => priceOrNull(output[name], name);
  const open = optionalPrice(names.open);
  const receivedAt = Date.now();
  const today = seoulDay(receivedAt);
  // The response has no date. Early on a trading day, KIS has already reset its values for that
  // day.
  const tradingDay =
    open === null && calendar.isOpen(today) ? today : calendar.tradingDayAt(receivedAt);
  const volume = count(output.acml_vol, "acml_vol");
  const session = calendar.sessionAt(tradingDay, receivedAt);
  return {
    code,
    tradingDay,
    // A stock that has not traded all day still shows its base price in the evening.
    session: session === "AFTER_MARKET" && volume === 0n ? "REGULAR" : session,
    price: price(output[names.price], names.price),
    change: won(output[names.change], names.change),
    changePercent: decimal(output.prdy_ctrt, "prdy_ctrt"),
    open,
    high: optionalPrice(names.high),
    low: optionalPrice(names.low),
    volume,
    tradedValue: count(output.acml_tr_pbmn, "acml_tr_pbmn"),
    limits: { upper: optionalPrice(names.upper), lower: optionalPrice(names.lower) },
    timestamp: Math.min(receivedAt, calendar.sessionEnd(calendar.tradingDayAt(receivedAt))),
    receivedAt,
    source: "KIS",
    via: "REQUEST",
    stale: false,
  };
}

export function readOrderBook(
  body: Row,
  code: string,
  calendar: TradingCalendar,
): OrderBook | null {
  const book = row(body.output1, "output1");
  const summary = row(body.output2 ?? {}, "output2");
  const side = (name: string): Level[] =>
    readSide((level) => [book[`${name}${level + 1}`], book[`${name}_rsqn${level + 1}`]]);
  const [asks, bids] = [side("askp"), side("bidp")];
  // A halted stock has an empty book too, but it has a price.
  if (asks.length + bids.length === 0 && priceOrNull(summary.stck_prpr, "stck_prpr") === null) {
    return null;
  }
  checkCode(summary.stck_shrn_iscd, code);
  const receivedAt = Date.now();
  const today = seoulDay(receivedAt);
  const bookTimeOn = (date: string): number =>
    timeOn(date, text(book.aspr_acpt_hour) || "000000", "aspr_acpt_hour");
  const isToday = calendar.isOpen(today) && bookTimeOn(today) <= receivedAt + CLOCK_SKEW_MS;
  const timestamp = bookTimeOn(isToday ? today : calendar.previousOpenDay(today));
  return { code, asks, bids, timestamp, receivedAt, source: "KIS", via: "REQUEST", stale: false };
}

/** @param valuesAt The price and the volume of each of the ten levels, counted from 0. */
export function readSide(valuesAt: (level: number) => readonly [unknown, unknown]): Level[] {
  return bookSide(
    Array.from({ length: 10 }, (_, level) => {
      const [priceText, volumeText] = valuesAt(level);
      if (priceText === undefined) throw unreadable("a book level");
      const levelPrice = priceOrNull(priceText, "a book price") ?? 0;
      return {
        price: levelPrice,
        volume: levelPrice === 0 ? 0n : count(volumeText, "a book volume"),
      };
    }),
  );
}

/**
 * One page of the daily chart. The name, share count and base price are today's, whichever days
 * were requested.
 */
export interface DailyChart {
  readonly name: string | null;
  readonly listedShares: number | null;
  readonly basePrice: number | null;
  /** Newest first. A row that cannot be read is left out. */
  readonly bars: BarRow[];
  /** Blank entries count too, since they also count toward a page's limit. */
  readonly rowCount: number;
}

/** Null for an unknown code. */
export function readDailyChart(body: Row, code: string): DailyChart | null {
  const summary = row(body.output1 ?? {}, "output1");
  const entries = rows(body.output2 ?? [], "output2");
  const dated = entries.filter((bar) => text(bar.stck_bsop_date) !== "");
  if (dated.length === 0 && text(summary.stck_prpr) === "0") return null;
  checkCode(summary.stck_shrn_iscd, code);
  const bars = dated.flatMap((bar) => unlessUnreadable(() => readDailyBar(bar, code)) ?? []);
  // If no row is readable, parse the first one again to throw its error.
  if (bars.length === 0 && dated[0]) readDailyBar(dated[0], code);
  const basePrice = (): number =>
    won(summary.stck_prpr, "stck_prpr") - won(summary.prdy_vrss, "prdy_vrss");
  return {
    name: text(summary.hts_kor_isnm) || null,
    listedShares: unlessUnreadable(() => Number(count(summary.lstn_stcn, "lstn_stcn"))) || null,
    basePrice: unlessUnreadable(basePrice) ?? null,
    bars,
    rowCount: entries.length,
  };
}

function readDailyBar(bar: Row, code: string): BarRow {
  return {
    code,
    date: day(bar.stck_bsop_date, "stck_bsop_date"),
    open: won(bar.stck_oprc, "stck_oprc"),
    high: won(bar.stck_hgpr, "stck_hgpr"),
    low: won(bar.stck_lwpr, "stck_lwpr"),
    close: won(bar.stck_clpr, "stck_clpr"),
    volume: Number(count(bar.acml_vol, "acml_vol")),
    tradedValue:
      text(bar.acml_tr_pbmn) === "" ? null : Number(count(bar.acml_tr_pbmn, "acml_tr_pbmn")),
    change: text(bar.prdy_vrss) === "" ? null : won(bar.prdy_vrss, "prdy_vrss"),
    listedShares: null,
    marketCap: null,
    market: null,
  };
}

export interface MinuteRow extends MinuteBar {
  /** The day's traded value up to the end of this minute. */
  readonly cumulativeTradedValue: bigint;
}

export function readMinutes(body: Row): MinuteRow[] {
  return rows(body.output2 ?? [], "output2")
    .filter((bar) => text(bar.stck_bsop_date) !== "" && text(bar.stck_prpr) !== "0")
    .map((bar) => ({
      timestamp: timeOn(
        day(bar.stck_bsop_date, "stck_bsop_date"),
        bar.stck_cntg_hour,
        "stck_cntg_hour",
      ),
      open: price(bar.stck_oprc, "stck_oprc"),
      high: price(bar.stck_hgpr, "stck_hgpr"),
      low: price(bar.stck_lwpr, "stck_lwpr"),
      close: price(bar.stck_prpr, "stck_prpr"),
      volume: count(bar.cntg_vol, "cntg_vol"),
      cumulativeTradedValue: count(bar.acml_tr_pbmn, "acml_tr_pbmn"),
    }));
}

/** `opnd_yn` is the one flag about the market; the others are about banks and settlement. */
export function readOpenDays(body: Row): Map<Day, boolean> {
  const days = rows(body.output, "output").filter(
    ({ opnd_yn }) => opnd_yn === "Y" || opnd_yn === "N",
  );
  return new Map(days.map((entry) => [day(entry.bass_dt, "bass_dt"), entry.opnd_yn === "Y"]));
}

export function readStockInfo(body: Row, code: string): Stock {
  const output = row(body.output, "output");
  if (!text(output.pdno).endsWith(code)) throw unreadable("it is about another stock");
  const market = MARKETS_BY_ID[text(output.mket_id_cd)] ?? null;
  const listedOn = market === "KOSDAQ" ? output.kosdaq_mket_lstg_dt : output.scts_mket_lstg_dt;
  return {
    ...bareStock(code),
    name: text(output.prdt_abrv_name) || null,
    market,
    isin: text(output.std_pdno) || null,
    listedOn: fromCompactDay(text(listedOn)) ?? null,
  };
}

/** An ETN may come back with or without its `Q`. */
function checkCode(answeredCode: unknown, code: string): void {
  if (text(answeredCode) !== "" && text(answeredCode).slice(-6) !== code.slice(-6)) {
    throw unreadable("it is about another stock");
  }
}
