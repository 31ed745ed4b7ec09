import { addDays, HOUR_MS, seoulDay } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { INDEX_CODES, type IndexCode, type IndexQuote, isIndexCode } from "../../index-types.ts";
import { type OrderBook, type Session, STOCK_CODE, type Tick } from "../../types.ts";
import type { Topic } from "../source.ts";
import { readSide } from "./answers.ts";
import { KIS_INDEX_CODES } from "./calls.ts";
import { unreadable } from "./errors.ts";
import {
  count,
  day,
  decimal,
  indexTradedValue,
  indexVolume,
  level,
  levelOrNull,
  price,
  priceOrNull,
  timeOn,
  won,
} from "./values.ts";

/** The KRX feeds. Nextrade has others. */
export const TR_IDS: Readonly<Record<Topic, string>> = {
  trades: "H0STCNT0",
  book: "H0STASP0",
  index: "H0UPCNT0",
};
const TOPICS: readonly Topic[] = ["trades", "book", "index"];

/** The positions of the fields that we read in a trade record. */
const TRADE = {
  time: 1,
  price: 2,
  change: 4,
  percent: 5,
  open: 7,
  high: 8,
  low: 9,
  size: 12,
  volume: 13,
  value: 14,
  side: 21,
  date: 33,
  halted: 35,
  session: 46,
} as const;
/** 5 is a trade at the closing price. */
const SESSIONS: ReadonlyMap<string | undefined, Session> = new Map([
  ["1", "PRE_MARKET"],
  ["2", "REGULAR"],
  ["3", "AFTER_MARKET"],
  ["5", "REGULAR"],
]);
const BOOK = { time: 1, askPrices: 3, bidPrices: 13, askVolumes: 23, bidVolumes: 33 } as const;
const INDEX = {
  time: 1,
  level: 2,
  change: 4,
  volume: 5,
  value: 6,
  percent: 9,
  open: 10,
  high: 11,
  low: 12,
} as const;
const MIN_WIDTHS: Readonly<Record<Topic, number>> = {
  trades: TRADE.halted + 1,
  book: BOOK.bidVolumes + 10,
  index: INDEX.low + 1,
};

export function topicOf(trId: unknown): Topic | undefined {
  return TOPICS.find((topic) => TR_IDS[topic] === trId);
}

/** The code by which KIS knows a registration. */
export function trKeyOf(topic: Topic, code: string): string {
  return topic === "index" && isIndexCode(code) ? KIS_INDEX_CODES[code] : code;
}

/** @param trType "1" subscribes and "2" unsubscribes. */
export function registrationMessage(
  approvalKey: string,
  trType: "1" | "2",
  topic: Topic,
  code: string,
): string {
  const header = {
    approval_key: approvalKey,
    custtype: "P",
    tr_type: trType,
    "content-type": "utf-8",
  };
  return JSON.stringify({
    header,
    body: { input: { tr_id: TR_IDS[topic], tr_key: trKeyOf(topic, code) } },
  });
}

export interface Frame {
  readonly ticks: readonly Tick[];
  readonly books: readonly OrderBook[];
  readonly indexQuotes: readonly IndexQuote[];
}

const EMPTY_FRAME: Frame = { ticks: [], books: [], indexQuotes: [] };

/**
 * Reads `flag|tr_id|count|values`, whole or not at all. KIS appends fields, so the width is values
 * ÷ count.
 */
export function readFrame(message: string, receivedAt: number, calendar: TradingCalendar): Frame {
  const [flag, trId, countText, payload] = message.split("|", 4);
  if (payload === undefined) throw unreadable("a frame without four parts");
  const topic = topicOf(trId);
  if (!topic) return EMPTY_FRAME;
  if (flag !== "0") throw unreadable("an encrypted frame");
  const values = payload.split("^");
  const width = values.length / Number(countText);
  if (!Number.isInteger(width) || width < MIN_WIDTHS[topic]) {
    throw unreadable(`${values.length} values that do not make the stated records`);
  }
  const records: string[][] = [];
  for (let start = 0; start < values.length; start += width) {
    if (topic !== "index" && !STOCK_CODE.test(values[start] as string)) {
      throw unreadable("a record that starts with no stock code");
    }
    records.push(values.slice(start, start + width));
  }
  if (topic === "trades") {
    const ticks = records.map((record) => readTick(record, receivedAt, calendar));
    return { ticks, books: [], indexQuotes: [] };
  }
  return topic === "book"
    ? { ...EMPTY_FRAME, books: records.map((record) => readBook(record, receivedAt)) }
    : { ...EMPTY_FRAME, indexQuotes: records.map((record) => readIndex(record, receivedAt)) };
}

function readTick(record: readonly string[], receivedAt: number, calendar: TradingCalendar): Tick {
  const tradingDay = day(record[TRADE.date], "a trade's date");
  const timestamp = timeOn(tradingDay, record[TRADE.time], "a trade's time");
  const side = record[TRADE.side];
  return {
    size: count(record[TRADE.size], "a trade's size"),
    side: side === "1" ? "BUY" : side === "5" ? "SELL" : null,
    quote: {
      code: record[0] as string,
      tradingDay,
      session: SESSIONS.get(record[TRADE.session]) ?? calendar.sessionAt(tradingDay, timestamp),
      price: price(record[TRADE.price], "a trade's price"),
      change: won(record[TRADE.change], "a trade's change"),
      changePercent: decimal(record[TRADE.percent], "a trade's percent change"),
      open: priceOrNull(record[TRADE.open], "the open"),
      high: priceOrNull(record[TRADE.high], "the high"),
      low: priceOrNull(record[TRADE.low], "the low"),
      volume: count(record[TRADE.volume], "the day's volume"),
      tradedValue: count(record[TRADE.value], "the day's value"),
      halted: record[TRADE.halted] === "Y",
      timestamp,
      receivedAt,
      source: "KIS",
      via: "STREAM",
      stale: false,
    },
  };
}

function readBook(record: readonly string[], receivedAt: number): OrderBook {
  return {
    code: record[0] as string,
    asks: readSide((level) => [record[BOOK.askPrices + level], record[BOOK.askVolumes + level]]),
    bids: readSide((level) => [record[BOOK.bidPrices + level], record[BOOK.bidVolumes + level]]),
    timestamp: undatedTime(record[BOOK.time], receivedAt, "a book's time"),
    receivedAt,
    source: "KIS",
    via: "STREAM",
    stale: false,
  };
}

function readIndex(record: readonly string[], receivedAt: number): IndexQuote {
  const timestamp = undatedTime(record[INDEX.time], receivedAt, "an index's time");
  return {
    code: indexOfKey(record[0]),
    tradingDay: seoulDay(timestamp),
    level: level(record[INDEX.level], "an index's level"),
    change: decimal(record[INDEX.change], "an index's change"),
    changePercent: decimal(record[INDEX.percent], "an index's percent change"),
    open: levelOrNull(record[INDEX.open], "the open"),
    high: levelOrNull(record[INDEX.high], "the high"),
    low: levelOrNull(record[INDEX.low], "the low"),
    volume: indexVolume(record[INDEX.volume], "the day's volume"),
    tradedValue: indexTradedValue(record[INDEX.value], "the day's value"),
    timestamp,
    receivedAt,
    source: "KIS",
    via: "STREAM",
    stale: false,
  };
}

function indexOfKey(trKey: string | undefined): IndexCode {
  const code = INDEX_CODES.find((code) => KIS_INDEX_CODES[code] === trKey);
  if (!code) throw unreadable("a record that starts with no known index code");
  return code;
}

/** For a record without a date. A time well ahead of the clock can only be yesterday's. */
function undatedTime(clock: string | undefined, receivedAt: number, what: string): number {
  const today = seoulDay(receivedAt);
  const time = timeOn(today, clock, what);
  return time > receivedAt + HOUR_MS ? timeOn(addDays(today, -1), clock, what) : time;
}
