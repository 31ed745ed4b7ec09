import type { Database } from "../../platform/database/database.ts";
import { PublicError, SetupError } from "../../platform/errors.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { barValidator } from "../history/validator.ts";
import { lastPublishedDay } from "../pipelines/availability.ts";
import { isComplete } from "../pipelines/completeness.ts";
import {
  KrxClient,
  type KrxSettings,
  listingService,
  tradesService,
} from "../sources/krx/krx-client.ts";
import { readListing, readTrades } from "../sources/krx/rows.ts";
import { MARKETS, type MarketName } from "../types.ts";
import type { AnswerLog } from "./answer-log.ts";
import { krxIndexProbes } from "./index-probes.ts";
import { type Probe, requireFields, unexpectedResponse } from "./probe.ts";

const TRADE_FIELDS =
  "BAS_DD ISU_CD ISU_NM TDD_OPNPRC TDD_HGPRC TDD_LWPRC TDD_CLSPRC CMPPREVDD_PRC ACC_TRDVOL ACC_TRDVAL MKTCAP LIST_SHRS";
const LISTING_FIELDS = "ISU_CD ISU_SRT_CD ISU_ABBRV LIST_DD SECUGRP_NM KIND_STKCERT_TP_NM";

/**
 * One probe (test call) for each market: its trades (daily bars) and its listing (list of stocks),
 * on the last day that KRX has published.
 */
export function krxProbes(
  settings: KrxSettings,
  calendar: TradingCalendar,
  db: Database,
  answers: AnswerLog,
  lifetime: Lifetime,
): Probe[] {
  answers.addSecret(settings.apiKey);
  const onAnswer = (request: string, status: number, text: string): void =>
    answers.add({ source: "KRX", request, status, text });
  const krx = lifetime.own(new KrxClient({ ...settings, onAnswer }, db));
  const day = lastPublishedDay(calendar);

  const checkMarket = async (market: MarketName): Promise<string> => {
    const trades = await krx.rows(tradesService(market), day);
    if (trades.length === 0) {
      throw new SetupError(`KRX has no rows for ${day}. It may be late; try again later.`);
    }
    requireFields(trades[0], "a row of trades", TRADE_FIELDS);
    const validateBar = barValidator(calendar);
    const problems = trades.flatMap((row) => {
      const verdict = validateBar(readTrades(row, market));
      return verdict.outcome === "accept" ? [] : verdict.reason;
    });
    // Tolerates the same share of bad rows as the daily check of completeness.
    if (!isComplete({ listed: trades.length, missing: problems })) {
      throw unexpectedResponse(
        `${problems.length} of ${trades.length} rows are invalid, the first because ${problems[0]}`,
      );
    }

    const listing = await krx.rows(listingService(market), day);
    requireFields(listing[0], "a row of the listing", LISTING_FIELDS);
    const stocks = listing.filter((row) => readListing(row, market, day));
    if (stocks.length === 0) throw unexpectedResponse("no row of the listing has a stock code");
    return `${trades.length} trades and ${stocks.length} listings on ${day}`;
  };
  const marketProbes = MARKETS.map((market) => ({
    name: `KRX ${market}`,
    run: () =>
      checkMarket(market).catch((error: unknown) => {
        const isUnapproved = error instanceof PublicError && error.details.service;
        if (market === "KONEX" && isUnapproved) return `left out. ${error.message}`;
        throw error;
      }),
  }));
  return [...marketProbes, ...krxIndexProbes(krx, day, calendar)];
}
