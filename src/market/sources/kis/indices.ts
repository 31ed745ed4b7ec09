// Fetches and parses the quotes and daily bars of indices.
import { compactDay, type Day, seoulDay } from "../../../platform/dates.ts";
import type { TradingCalendar } from "../../calendar/calendar.ts";
import type { IndexBar, IndexCode, IndexQuote } from "../../index-types.ts";
import type { BarRange, IndexSource, Priority } from "../source.ts";
import { calls } from "./calls.ts";
import type { KisClient } from "./client.ts";
import { lastFinalDay } from "./daily-bars.ts";
import { KisError } from "./errors.ts";
import type { Row } from "./http.ts";
import {
  day,
  decimal,
  indexTradedValue,
  indexVolume,
  level,
  levelOrNull,
  row,
  rows,
  text,
} from "./values.ts";

export class KisIndices implements IndexSource {
  readonly isStreamed: boolean;

  /**
   * @param paper A paper trading (모의투자) key has no index stream and no index quote, but it has
   * the chart.
   */
  constructor(
    private readonly client: KisClient,
    private readonly calendar: TradingCalendar,
    private readonly paper: boolean,
  ) {
    this.isStreamed = !paper;
  }

  quote(code: IndexCode, priority: Priority): Promise<IndexQuote> {
    const today = compactDay(seoulDay(Date.now()));
    const call = this.paper ? calls.indexChart(code, today, today) : calls.indexPrice(code);
    return this.client.call(call, priority, (body) =>
      readIndexQuote(this.paper ? body.output1 : body.output, code, this.calendar),
    );
  }

  /**
   * KIS returns only the newest 50 rows of a range. Each further page ends on a day that we already
   * have, so an empty page is an error and not the start of the index's history.
   */
  async *dailyBars(
    code: IndexCode,
    { from, to }: BarRange,
    priority: Priority,
  ): AsyncGenerator<IndexBar[]> {
    let oldest: Day | undefined;
    while (!oldest || this.calendar.previousOpenDay(oldest) >= from) {
      const lastFinalDate = lastFinalDay(this.calendar, Date.now());
      const askedAt = Date.now();
      const call = calls.indexChart(code, compactDay(from), compactDay(oldest ?? to));
      const page = await this.client.call(call, priority, readIndexChart);
      if (oldest && page.length === 0) {
        throw new KisError("unreadable", `KIS sent an empty page of the bars of ${code}.`);
      }
      const bars = page.filter(
        ({ date }) => date >= from && date <= to && (!oldest || date < oldest),
      );
      if (bars.length === 0) return;
      oldest = bars[0]?.date;
      yield bars
        .filter(({ date }) => date <= lastFinalDate || this.#showsClose(date, askedAt))
        .map((bar) => ({ ...bar, final: bar.date <= lastFinalDate }));
    }
  }

  /**
   * KIS shows the close of a day that is not final only between the closing auction and the after-
   * market.
   */
  #showsClose(date: Day, askedAt: number): boolean {
    return (
      askedAt >= this.calendar.closeSettledAt(date) &&
      Date.now() < this.calendar.afterMarketStart(date)
    );
  }
}

export function readIndexQuote(
  value: unknown,
  code: IndexCode,
  calendar: TradingCalendar,
): IndexQuote {
  const output = row(value, "output");
  const { close, ...values } = readDayValues(output);
  const receivedAt = Date.now();
  const hasTraded = values.open !== null && values.volume !== 0n;
  const tradingDay = tradingDayOfIndex(hasTraded, receivedAt, calendar);
  return {
    ...values,
    code,
    tradingDay,
    level: close,
    change: decimal(output.bstp_nmix_prdy_vrss, "bstp_nmix_prdy_vrss"),
    changePercent: decimal(output.bstp_nmix_prdy_ctrt, "bstp_nmix_prdy_ctrt"),
    timestamp: Math.min(receivedAt, calendar.sessionEnd(tradingDay)),
    receivedAt,
    source: "KIS",
    via: "REQUEST",
    stale: false,
  };
}

/**
 * The response has no date. Before the market opens, values that show trades are those of
 * the day before. Values that show none have been reset for today.
 */
function tradingDayOfIndex(hasTraded: boolean, time: number, calendar: TradingCalendar): Day {
  const today = seoulDay(time);
  const isToday =
    calendar.isOpen(today) && (!hasTraded || calendar.sessionAt(today, time) !== "PRE_MARKET");
  return isToday ? today : calendar.previousOpenDay(today);
}

/** Oldest first. KIS pads an empty page with rows that have no date. */
export function readIndexChart(body: Row): Omit<IndexBar, "final">[] {
  return rows(body.output2, "output2")
    .filter((output) => text(output.stck_bsop_date) !== "")
    .map((output) => ({
      ...readDayValues(output),
      date: day(output.stck_bsop_date, "stck_bsop_date"),
      source: "KIS" as const,
    }))
    .sort((a, b) => a.date.localeCompare(b.date));
}

/** Reads the fields that a quote and a bar share. */
function readDayValues(output: Row): Omit<IndexBar, "date" | "source" | "final"> {
  return {
    open: levelOrNull(output.bstp_nmix_oprc, "bstp_nmix_oprc"),
    high: levelOrNull(output.bstp_nmix_hgpr, "bstp_nmix_hgpr"),
    low: levelOrNull(output.bstp_nmix_lwpr, "bstp_nmix_lwpr"),
    close: level(output.bstp_nmix_prpr, "bstp_nmix_prpr"),
    volume: indexVolume(output.acml_vol, "acml_vol"),
    tradedValue: indexTradedValue(output.acml_tr_pbmn, "acml_tr_pbmn"),
  };
}
