import { addDays, compactDay } from "../../platform/dates.ts";
import { describeError, SetupError } from "../../platform/errors.ts";
import type { Lifetime } from "../../platform/lifetime.ts";
import type { Platform } from "../../platform/platform.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { barValidator } from "../history/validator.ts";
import {
  readDailyChart,
  readMinutes,
  readOpenDays,
  readOrderBook,
  readQuote,
  readQuotes,
  readStockInfo,
} from "../sources/kis/answers.ts";
import { calls } from "../sources/kis/calls.ts";
import { type KisCall, KisClient } from "../sources/kis/client.ts";
import { lastFinalDay } from "../sources/kis/daily-bars.ts";
import { KisHttp, type Row } from "../sources/kis/http.ts";
import { fetchMasters } from "../sources/kis/masters.ts";
import type { KisSettings } from "../sources/kis/settings.ts";
import { sharedRateLimit } from "../sources/kis/shared-rate-limit.ts";
import { KisTokens } from "../sources/kis/tokens.ts";
import { rows } from "../sources/kis/values.ts";
import type { AnswerLog } from "./answer-log.ts";
import { checkIndexBars, checkIndexQuote } from "./index-probes.ts";
import { probeSocket } from "./kis-socket-probe.ts";
import { type Probe, requireFields, unexpectedResponse } from "./probe.ts";

/** Samsung Electronics and SK hynix, which trade in every minute of every session. */
const CODES = ["005930", "000660"] as const;
const [CODE] = CODES;
const UNKNOWN_CODE_PROBLEM = `it does not know ${CODE}`;
const PRICE_FIELDS = "stck_oprc stck_hgpr stck_lwpr";

/**
 * One probe (test call) for each kind of call that Tickscan makes. They share the server's token
 * and its rate limit.
 */
export function kisProbes(
  settings: KisSettings,
  calendar: TradingCalendar,
  { db, log, timers }: Platform,
  answers: AnswerLog,
  lifetime: Lifetime,
): Probe[] {
  answers.addSecret(settings.appKey);
  answers.addSecret(settings.appSecret);
  const onAnswer = (request: string, status: number, text: string): void =>
    answers.add({ source: "KIS", request, status, text });
  const http = lifetime.own(new KisHttp(settings.restUrl, { onAnswer }));
  const tokens = new KisTokens(settings, http, db, log);
  const client = lifetime.own(
    new KisClient(settings, http, tokens, sharedRateLimit(db, tokens.account), log),
  );
  const probeOf = (name: string, call: KisCall, check: (body: Row) => string): Probe => ({
    name,
    run: async () => {
      // A stored token does not appear in this run's responses, but an error may still quote it.
      answers.addSecret(await tokens.accessToken());
      return client.call(call, "interactive", check);
    },
  });
  const finalDay = lastFinalDay(calendar, Date.now());
  const [day, monthBefore] = [compactDay(finalDay), compactDay(addDays(finalDay, -30))];

  const forAllKeys = [
    probeOf("KIS quote", calls.price(CODE), (body) => checkQuote(body, calendar)),
    probeOf("KIS book", calls.orderBook(CODE), (body) => checkOrderBook(body, calendar)),
    probeOf("KIS bars", calls.dailyChart(CODE, monthBefore, day), (body) =>
      checkBars(body, calendar),
    ),
    probeOf("KIS index bars", calls.indexChart("KOSPI", monthBefore, day), (body) =>
      checkIndexBars(body, calendar),
    ),
    // Before the open, today has no minutes yet.
    probeOf(
      "KIS today",
      calls.todaysMinutes(CODE, "100000"),
      (body) => `${readMinutes(body).length} minute bars`,
    ),
  ];
  // A key for paper trading (모의투자) cannot make these calls.
  const forRealKeysOnly = [
    probeOf("KIS quotes", calls.multiPrice(CODES), (body) => checkQuotes(body, calendar)),
    probeOf("KIS index", calls.indexPrice("KOSPI"), (body) => checkIndexQuote(body, calendar)),
    probeOf("KIS minutes", calls.minutes(CODE, day, "153000"), checkMinutes),
    probeOf("KIS holidays", calls.holidays(day), checkHolidays),
    probeOf("KIS stock", calls.stockInfo(CODE), checkStockInfo),
  ];
  return [
    ...forAllKeys,
    ...(settings.paper ? [] : forRealKeysOnly),
    { name: "KIS lists", run: () => checkStockLists(http, settings.masterUrl) },
    {
      name: "KIS socket",
      run: () => probeSocket(settings.socketUrl, CODE, { tokens, calendar, timers, answers }),
    },
  ];
}

function checkQuote(body: Row, calendar: TradingCalendar): string {
  const fields =
    "stck_sdpr stck_mxpr stck_llam lstn_stcn per pbr eps bps iscd_stat_cls_code temp_stop_yn";
  requireFields(body.output, "output", `${PRICE_FIELDS} ${fields}`);
  const quote = readQuote(body, CODE, calendar);
  if (!quote) throw unexpectedResponse(UNKNOWN_CODE_PROBLEM);
  if (quote.price - quote.change !== Number(Object(body.output).stck_sdpr)) {
    throw unexpectedResponse("the price less the change is not the base price");
  }
  return `${CODE} is at ${quote.price} won`;
}

function checkQuotes(body: Row, calendar: TradingCalendar): string {
  const [first] = rows(body.output, "output");
  requireFields(
    first,
    "output",
    "inter_shrn_iscd inter2_oprc inter2_hgpr inter2_lwpr inter2_mxpr inter2_llam",
  );
  const quotes = readQuotes(body, CODES, calendar);
  const missing = CODES.filter((code) => !quotes.get(code));
  if (missing.length > 0) {
    throw unexpectedResponse(`it has no readable row for ${missing.join(", ")}`);
  }
  return `${quotes.size} quotes in one call`;
}

function checkOrderBook(body: Row, calendar: TradingCalendar): string {
  requireFields(body.output1, "output1", "aspr_acpt_hour askp10 bidp10 askp_rsqn10 bidp_rsqn10");
  const book = readOrderBook(body, CODE, calendar);
  if (!book) throw unexpectedResponse(UNKNOWN_CODE_PROBLEM);
  return `${book.asks.length} asks and ${book.bids.length} bids`;
}

function checkBars(body: Row, calendar: TradingCalendar): string {
  requireFields(body.output1, "output1", "hts_kor_isnm stck_prpr prdy_vrss lstn_stcn");
  const chart = readDailyChart(body, CODE);
  if (!chart) throw unexpectedResponse(UNKNOWN_CODE_PROBLEM);
  if (chart.bars.length === 0) throw unexpectedResponse("it has no bar for the last 30 days");
  const dated = rows(body.output2, "output2").filter((row) => row.stck_bsop_date);
  requireFields(dated[0], "output2", "acml_tr_pbmn prdy_vrss");
  if (chart.bars.length < dated.length) throw unexpectedResponse("some bars cannot be read");
  const validateBar = barValidator(calendar);
  for (const bar of chart.bars) {
    const verdict = validateBar(bar);
    if (verdict.outcome !== "accept") throw unexpectedResponse(`on ${bar.date}, ${verdict.reason}`);
  }
  return `${chart.bars.length} daily bars`;
}

function checkMinutes(body: Row): string {
  const minutes = readMinutes(body);
  if (minutes.length === 0) throw unexpectedResponse("it has no minute bar");
  return `${minutes.length} minute bars`;
}

function checkHolidays(body: Row): string {
  const days = readOpenDays(body);
  if (days.size === 0) throw unexpectedResponse("no row has Y or N in opnd_yn");
  return `${days.size} days`;
}

function checkStockInfo(body: Row): string {
  const { name, market, isin, listedOn } = readStockInfo(body, CODE);
  if (!name || !market || !isin || !listedOn) {
    throw unexpectedResponse("it lacks the name, market, ISIN or listing day");
  }
  return `${CODE} is on ${market}`;
}

async function checkStockLists(http: KisHttp, url: string): Promise<string> {
  const stocks = await fetchMasters(http, url).catch((error: unknown) => {
    throw new SetupError(`${describeError(error)} Check KIS_MASTER_URL.`);
  });
  if (!stocks.find(({ code }) => code === CODE)?.listedShares) {
    throw unexpectedResponse(`it has no share count for ${CODE}`);
  }
  return `${stocks.length} securities`;
}
