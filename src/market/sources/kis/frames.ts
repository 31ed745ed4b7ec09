// The text messages (frames) of KIS's WebSocket: builds registrations, and parses trades, order
// books and index levels.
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

/** KIS's transaction id (`tr_id`) for each topic on KRX. Nextrade has other ids. */
export const TR_IDS: Readonly<Record<Topic, string>> = {
  trades: "H0STCNT0",
  book: "H0STASP0",
  index: "H0UPCNT0",
};
const TOPICS: readonly Topic[] = ["trades", "book", "index"];

/** The positions of the fields that we read in a trade record. */
const TRADE_FIELDS = {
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
/** By KIS's session code. 5 is a trade at the closing price (시간외 종가). */
const SESSIONS: ReadonlyMap<string | undefined, Session> = new Map([
  ["1", "PRE_MARKET"],
  ["2", "REGULAR"],
  ["3", "AFTER_MARKET"],
  ["5", "REGULAR"],
]);
const BOOK_FIELDS = {
  time: 1,
  askPrices: 3,
  bidPrices: 13,
  askVolumes: 23,
  bidVolumes: 33,
} as const;
const INDEX_FIELDS = {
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
const MIN_FIELD_COUNTS: Readonly<Record<Topic, number>> = {
  trades: TRADE_FIELDS.halted + 1,
  book: BOOK_FIELDS.bidVolumes + 10,
  index: INDEX_FIELDS.low + 1,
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
 * Parses `flag|tr_id|count|values`, and throws if any record is unreadable. KIS may add fields, so
 * the length of a record is the number of values divided by `count`.
 */
export function readFrame(message: string, receivedAt: number, calendar: TradingCalendar): Frame {
  const [flag, trId, countText, payload] = message.split("|", 4);
  if (payload === undefined) throw unreadable("a frame without four parts");
  const topic = topicOf(trId);
  if (!topic) return EMPTY_FRAME;
  if (flag !== "0") throw unreadable("an encrypted frame");
  const values = payload.split("^");
  const fieldCount = values.length / Number(countText);
  if (!Number.isInteger(fieldCount) || fieldCount < MIN_FIELD_COUNTS[topic]) {
    throw unreadable(`${values.length} values that do not make the stated records`);
  }
  const records: string[][] = [];
  for (let start = 0; start < values.length; start += fieldCount) {
    if (topic !== "index" && !STOCK_CODE.test(values[start] as string)) {
      throw unreadable("a record that starts with no stock code");
    }
    records.push(values.slice(start, start + fieldCount));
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
  const tradingDay = day(record[TRADE_FIELDS.date], "a trade's date");
  const timestamp = timeOn(tradingDay, record[TRADE_FIELDS.time], "a trade's time");
  const side = record[TRADE_FIELDS.side];
  return {
    size: count(record[TRADE_FIELDS.size], "a trade's size"),
    side: side === "1" ? "BUY" : side === "5" ? "SELL" : null,
    quote: {
      code: record[0] as string,
      tradingDay,
      session:
        SESSIONS.get(record[TRADE_FIELDS.session]) ?? calendar.sessionAt(tradingDay, timestamp),
      price: price(record[TRADE_FIELDS.price], "a trade's price"),
      change: won(record[TRADE_FIELDS.change], "a trade's change"),
      changePercent: decimal(record[TRADE_FIELDS.percent], "a trade's percent change"),
      open: priceOrNull(record[TRADE_FIELDS.open], "the open"),
      high: priceOrNull(record[TRADE_FIELDS.high], "the high"),
      low: priceOrNull(record[TRADE_FIELDS.low], "the low"),
      volume: count(record[TRADE_FIELDS.volume], "the day's volume"),
      tradedValue: count(record[TRADE_FIELDS.value], "the day's value"),
      halted: record[TRADE_FIELDS.halted] === "Y",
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
    asks: readSide((level) => [
      record[BOOK_FIELDS.askPrices + level],
      record[BOOK_FIELDS.askVolumes + level],
    ]),
    bids: readSide((level) => [
      record[BOOK_FIELDS.bidPrices + level],
      record[BOOK_FIELDS.bidVolumes + level],
    ]),
    timestamp: undatedTime(record[BOOK_FIELDS.time], receivedAt, "a book's time"),
    receivedAt,
    source: "KIS",
    via: "STREAM",
    stale: false,
  };
}

function readIndex(record: readonly string[], receivedAt: number): IndexQuote {
  const timestamp = undatedTime(record[INDEX_FIELDS.time], receivedAt, "an index's time");
  return {
    code: indexOfKey(record[0]),
    tradingDay: seoulDay(timestamp),
    level: level(record[INDEX_FIELDS.level], "an index's level"),
    change: decimal(record[INDEX_FIELDS.change], "an index's change"),
    changePercent: decimal(record[INDEX_FIELDS.percent], "an index's percent change"),
    open: levelOrNull(record[INDEX_FIELDS.open], "the open"),
    high: levelOrNull(record[INDEX_FIELDS.high], "the high"),
    low: levelOrNull(record[INDEX_FIELDS.low], "the low"),
    volume: indexVolume(record[INDEX_FIELDS.volume], "the day's volume"),
    tradedValue: indexTradedValue(record[INDEX_FIELDS.value], "the day's value"),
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

/** For a record without a date. A time far ahead of the clock can only be yesterday's. */
function undatedTime(clock: string | undefined, receivedAt: number, what: string): number {
  const today = seoulDay(receivedAt);
  const time = timeOn(today, clock, what);
  return time > receivedAt + HOUR_MS ? timeOn(addDays(today, -1), clock, what) : time;
}
