import { addDays, HOUR_MS, seoulDay } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import { type OrderBook, type Session, STOCK_CODE, type Tick } from "../../types.ts";
import type { Topic } from "../source.ts";
import { readSide } from "./answers.ts";
import { unreadable } from "./errors.ts";
import { count, day, decimal, price, priceOrNull, timeOn, won } from "./values.ts";

/** The KRX feeds. Nextrade has others. */
export const TR_IDS: Readonly<Record<Topic, string>> = { trades: "H0STCNT0", book: "H0STASP0" };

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
const MIN_WIDTHS: Readonly<Record<Topic, number>> = {
  trades: TRADE.halted + 1,
  book: BOOK.bidVolumes + 10,
};

export function topicOf(trId: unknown): Topic | undefined {
  return trId === TR_IDS.trades ? "trades" : trId === TR_IDS.book ? "book" : undefined;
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
  return JSON.stringify({ header, body: { input: { tr_id: TR_IDS[topic], tr_key: code } } });
}

export interface Frame {
  readonly ticks: readonly Tick[];
  readonly books: readonly OrderBook[];
}

/**
 * Reads `flag|tr_id|count|values`, whole or not at all. KIS appends fields, so the width is values
 * ÷ count.
 */
export function readFrame(message: string, receivedAt: number, calendar: TradingCalendar): Frame {
  const [flag, trId, countText, payload] = message.split("|", 4);
  if (payload === undefined) throw unreadable("a frame without four parts");
  const topic = topicOf(trId);
  if (!topic) return { ticks: [], books: [] };
  if (flag !== "0") throw unreadable("an encrypted frame");
  const values = payload.split("^");
  const width = values.length / Number(countText);
  if (!Number.isInteger(width) || width < MIN_WIDTHS[topic]) {
    throw unreadable(`${values.length} values that do not make the stated records`);
  }
  const records: string[][] = [];
  for (let start = 0; start < values.length; start += width) {
    if (!STOCK_CODE.test(values[start] as string)) {
      throw unreadable("a record that starts with no stock code");
    }
    records.push(values.slice(start, start + width));
  }
  return topic === "trades"
    ? { ticks: records.map((record) => readTick(record, receivedAt, calendar)), books: [] }
    : { ticks: [], books: records.map((record) => readBook(record, receivedAt)) };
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
  // The record has no date. A time well ahead of the clock can only be yesterday's.
  const today = seoulDay(receivedAt);
  const on = (date: string): number => timeOn(date, record[BOOK.time], "a book's time");
  return {
    code: record[0] as string,
    asks: readSide((level) => [record[BOOK.askPrices + level], record[BOOK.askVolumes + level]]),
    bids: readSide((level) => [record[BOOK.bidPrices + level], record[BOOK.bidVolumes + level]]),
    timestamp: on(today) > receivedAt + HOUR_MS ? on(addDays(today, -1)) : on(today),
    receivedAt,
    source: "KIS",
    via: "STREAM",
    stale: false,
  };
}
