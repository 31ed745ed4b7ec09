// Checks that stocks have live prices, before a subscription or an alert uses them.
import { PublicError } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import type { MarketSource } from "../sources/source.ts";
import type { StreamSlots } from "../sources/stream-slots.ts";
import type { StockDirectory } from "../stocks/directory.ts";
import type { PriceCaches } from "./price-caches.ts";

/**
 * Returns the codes without duplicates. Throws if a code is known to have no live prices. A code
 * that cannot be checked now, as during an outage, is accepted.
 */
export type StreamableCheck = (codes: readonly string[]) => Promise<string[]>;

export function streamableCheck(
  source: MarketSource,
  stocks: StockDirectory,
  prices: PriceCaches,
  slots: StreamSlots,
): StreamableCheck {
  return async (codes) => {
    const distinct = unique(codes);
    if (distinct.length === 0) throw new PublicError("BAD_USER_INPUT", "Give at least one code.");
    // A code that is already live on the socket needs no check.
    const unchecked = distinct.filter((code) => !slots.isLive("trades", code));
    const stored =
      unchecked.length > 0 ? await stocks.stored(unchecked).catch(() => undefined) : undefined;
    const simulated = source.name === "SIMULATED";
    // A listed stock of the source's own market (real or simulated) is known to have live prices.
    const needQuoteCheck = unchecked.filter((code) => {
      const stock = stored?.get(code);
      return stock?.simulated !== simulated || stock.delistedOn !== null;
    });
    const quotes = await Promise.all(
      prices.quotes.getEach(needQuoteCheck).map((quote) => quote.catch(() => undefined)),
    );
    const unknown = needQuoteCheck.filter(
      (_, index) => quotes[index] === null || (simulated && quotes[index]?.stale),
    );
    if (unknown.length === 0) return distinct;
    const hint = simulated ? ` The source is ${source.description}` : "";
    throw new PublicError("NOT_FOUND", `No live prices exist for ${unknown.join(", ")}.${hint}`, {
      codes: unknown,
    });
  };
}
