// Parses the rows of KRX's Open API: daily bars and stock listings.
import { type Day, fromCompactDay } from "../../../platform/dates.ts";
import type { Candidate, StockFacts } from "../../bar-row.ts";
import { type MarketName, STOCK_CODE, type StockKind } from "../../types.ts";

export type KrxRow = Readonly<Record<string, unknown>>;

const KINDS: Readonly<Record<string, StockKind>> = {
  주권: "COMMON",
  외국주권: "COMMON",
  주식예탁증권: "RECEIPT",
  주식예탁증서: "RECEIPT",
  부동산투자회사: "REIT",
  선박투자회사: "FUND",
  투자회사: "FUND",
  사회간접자본투융자회사: "FUND",
};

export function text(value: unknown): string | undefined {
  return (
    ((typeof value === "string" || typeof value === "number") && String(value).trim()) || undefined
  );
}

/**
 * Returns null for a blank, a dash or any other text that is not a number. The validator then
 * decides whether the row is usable.
 */
export function amount(value: unknown): number | null {
  const digits = text(value)?.replaceAll(",", "") ?? "";
  return /^[+-]?\d+(\.\d+)?$/.test(digits) ? Number(digits) : null;
}

export function day(value: unknown): Day | undefined {
  return fromCompactDay(text(value)?.replaceAll(/\D/g, "") ?? "");
}

export function readTrades(row: KrxRow, market: MarketName): Candidate & { name?: string } {
  return {
    code: text(row.ISU_CD),
    name: text(row.ISU_NM),
    date: day(row.BAS_DD),
    open: amount(row.TDD_OPNPRC),
    high: amount(row.TDD_HGPRC),
    low: amount(row.TDD_LWPRC),
    close: amount(row.TDD_CLSPRC),
    volume: amount(row.ACC_TRDVOL),
    change: amount(row.CMPPREVDD_PRC),
    tradedValue: amount(row.ACC_TRDVAL),
    listedShares: amount(row.LIST_SHRS),
    marketCap: amount(row.MKTCAP),
    market,
  };
}

/** In a listing, `ISU_CD` is the ISIN. In the daily trades, it is the short code. */
export function readListing(row: KrxRow, market: MarketName, asOf: Day): StockFacts | undefined {
  const code = text(row.ISU_SRT_CD) ?? "";
  if (!STOCK_CODE.test(code)) return undefined;
  let kind = KINDS[text(row.SECUGRP_NM) ?? ""];
  if (kind === "COMMON" && /우선주|종류주/.test(text(row.KIND_STKCERT_TP_NM) ?? "")) {
    kind = "PREFERRED";
  }
  if (kind === "COMMON" && /SPAC/.test(text(row.SECT_TP_NM) ?? "")) kind = "SPAC";
  return {
    code,
    asOf,
    market,
    kind,
    name: text(row.ISU_ABBRV),
    fullName: text(row.ISU_NM),
    englishName: text(row.ISU_ENG_NM),
    isin: text(row.ISU_CD),
    listedOn: day(row.LIST_DD),
  };
}
