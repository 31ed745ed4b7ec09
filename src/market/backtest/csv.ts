// Writes a backtest's trades as a file for Excel.
import { nextSlice, sliceIsOver } from "../../platform/async.ts";
import { PublicError } from "../../platform/errors.ts";
import { chunks } from "../../platform/lists.ts";
import { BYTE_ORDER_MARK, codeCell, textCell } from "../screen/csv.ts";
import { MAX_CSV_TRADES } from "./limits.ts";
import type { Backtest, Trade } from "./types.ts";

const HEADER = "DATE,CODE,NAME,SIDE,SHARES,PRICE,FEE,TAX,REASON\r\n";
const TRADES_PER_PART = 1000;

/** Yields the file in parts, so that it never has to be in memory as a whole. */
export function* tradesCsvParts({ trades, names }: Backtest): Generator<string> {
  const lineOf = (trade: Trade): string => {
    const { date, code, side, shares, price, fee, tax, reason } = trade;
    const name = textCell(names.nameOn(trade) ?? "");
    return `${[date, codeCell(code), name, side, shares, price, fee, tax, reason].join(",")}\r\n`;
  };
  yield BYTE_ORDER_MARK + HEADER;
  for (const part of chunks(trades, TRADES_PER_PART)) yield part.map(lineOf).join("");
}

/** The whole file as one text, for the API. */
export async function tradesCsv(backtest: Backtest): Promise<string> {
  if (backtest.trades.length > MAX_CSV_TRADES) {
    throw new PublicError(
      "LIMIT_EXCEEDED",
      `\`tradesCsv\` may have ${MAX_CSV_TRADES} trades at most, and there are ` +
        `${backtest.trades.length}. Page through \`trades\`, or use \`tickscan backtest --trades\`.`,
    );
  }
  let text = "";
  for (const part of tradesCsvParts(backtest)) {
    text += part;
    if (sliceIsOver()) await nextSlice();
  }
  return text;
}
