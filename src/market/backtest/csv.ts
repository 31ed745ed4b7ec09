// Writes a backtest's trades as a file for Excel.
import { mapInSlices } from "../../platform/async.ts";
import { BYTE_ORDER_MARK, codeCell, textCell } from "../screen/csv.ts";
import type { Backtest } from "./types.ts";

const HEADER = "DATE,CODE,NAME,SIDE,SHARES,PRICE,FEE,TAX,REASON\r\n";

export async function tradesCsv({ trades, names }: Backtest): Promise<string> {
  const lines = await mapInSlices(trades, (trade) => {
    const { date, code, side, shares, price, fee, tax, reason } = trade;
    const name = textCell(names.on(trade) ?? "");
    return `${[date, codeCell(code), name, side, shares, price, fee, tax, reason].join(",")}\r\n`;
  });
  return BYTE_ORDER_MARK + HEADER + lines.join("");
}
