// Parses the daily index bars of KRX's Open API.
import type { Day } from "../../../platform/dates.ts";
import { INDEX_NAMES, type IndexBar, type IndexCode, roundLevel } from "../../index-types.ts";
import { amount, day, type KrxRow, text } from "./rows.ts";

/** One service gives all the indices of a market. Each needs its own approval at KRX. */
export interface IndexService {
  readonly name: string;
  readonly codes: readonly IndexCode[];
}

export const INDEX_SERVICES: readonly IndexService[] = [
  { name: "kospi_dd_trd", codes: ["KOSPI", "KOSPI200"] },
  { name: "kosdaq_dd_trd", codes: ["KOSDAQ"] },
];

/**
 * Finds an index among a service's rows. Undefined if it has no close for that day. The name must
 * match exactly, because the first row is 코스피 (외국주포함), which has no levels.
 */
export function readIndexBar(
  rows: readonly KrxRow[],
  code: IndexCode,
  date: Day,
): IndexBar | undefined {
  const row = rows.find(
    (row) => text(row.IDX_NM) === INDEX_NAMES[code] && day(row.BAS_DD) === date,
  );
  const close = readLevel(row?.CLSPRC_IDX);
  if (!row || close === null) return undefined;
  return {
    date,
    open: readLevel(row.OPNPRC_IDX),
    high: readLevel(row.HGPRC_IDX),
    low: readLevel(row.LWPRC_IDX),
    close,
    volume: readInteger(row.ACC_TRDVOL),
    tradedValue: readInteger(row.ACC_TRDVAL),
    source: "KRX",
    final: true,
  };
}

/** Before a day is ready, KRX may send zeros. */
function readLevel(value: unknown): number | null {
  return roundLevel(amount(value) ?? 0) || null;
}

function readInteger(value: unknown): bigint | null {
  const number = amount(value);
  return number !== null && Number.isSafeInteger(number) ? BigInt(number) : null;
}
