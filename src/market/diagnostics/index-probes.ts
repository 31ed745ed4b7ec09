// Probes (test calls) that check the responses of KIS and KRX about market indices.
import type { Day } from "../../platform/dates.ts";
import { PublicError, SetupError } from "../../platform/errors.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { INDEX_NAMES, type IndexBar, type IndexCode } from "../index-types.ts";
import { indexBarProblem } from "../indices/validator.ts";
import type { Row } from "../sources/kis/http.ts";
import { readIndexChart, readIndexQuote } from "../sources/kis/indices.ts";
import { INDEX_SERVICES, type IndexService, readIndexBar } from "../sources/krx/indices.ts";
import type { KrxClient } from "../sources/krx/krx-client.ts";
import { type Probe, requireFields, unexpectedResponse } from "./probe.ts";

const KIS_FIELDS = "bstp_nmix_oprc bstp_nmix_hgpr bstp_nmix_lwpr";
const KRX_FIELDS = "BAS_DD IDX_NM OPNPRC_IDX HGPRC_IDX LWPRC_IDX CLSPRC_IDX ACC_TRDVOL ACC_TRDVAL";

export function checkIndexQuote(body: Row, calendar: TradingCalendar): string {
  requireFields(body.output, "output", KIS_FIELDS);
  return `KOSPI is at ${readIndexQuote(body.output, "KOSPI", calendar).level}`;
}

export function checkIndexBars(body: Row, calendar: TradingCalendar): string {
  // With a key for paper trading (모의투자), index quotes are read from this response.
  readIndexQuote(body.output1, "KOSPI", calendar);
  const bars = readIndexChart(body);
  if (bars.length === 0) throw unexpectedResponse("KOSPI has no bars for the last month");
  requireFields(Object(body.output2)[0], "a row of output2", KIS_FIELDS);
  for (const bar of bars) requireValid("KOSPI", { ...bar, final: true }, calendar);
  return `${bars.length} daily bars of KOSPI`;
}

/**
 * A service that the key is not approved for does not fail the check, because stocks work without
 * it.
 */
export function krxIndexProbes(krx: KrxClient, day: Day, calendar: TradingCalendar): Probe[] {
  const check = async ({ name, codes }: IndexService): Promise<string> => {
    const rows = await krx.indexRows(name, day);
    if (rows.length === 0) {
      throw new SetupError(`KRX has no rows for ${day}. It may be late; try again later.`);
    }
    requireFields(rows[0], "a row of indices", KRX_FIELDS);
    const closes = codes.map((code) => {
      const bar = readIndexBar(rows, code, day);
      if (!bar) throw unexpectedResponse(`no row named ${INDEX_NAMES[code]} has a close`);
      requireValid(code, bar, calendar);
      return `${code} closed at ${bar.close}`;
    });
    return `${closes.join(" and ")} on ${day}`;
  };
  return INDEX_SERVICES.map((service) => ({
    name: `KRX ${service.codes[0]} index`,
    run: () =>
      check(service).catch((error: unknown) => {
        const isUnapproved = error instanceof PublicError && error.details.service;
        if (isUnapproved) return `left out. ${error.message}`;
        throw error;
      }),
  }));
}

function requireValid(code: IndexCode, bar: IndexBar, calendar: TradingCalendar): void {
  const problem = indexBarProblem(code, bar, calendar);
  if (problem) {
    throw unexpectedResponse(`${code}'s bar of ${bar.date} is invalid, because ${problem.reason}`);
  }
}
