// Batched loaders for the cached quotes, order books and stocks.
import { batched, type Context } from "../../graphql/context.ts";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import type { Cache } from "../../platform/cache/cache.ts";
import type { Market } from "../market.ts";
import { bareStock, type Stock } from "../types.ts";

type Load<Value> = (context: Context, code: string) => MaybePromise<Value>;

/** A fresh value is returned without a promise; a request's misses reach the cache as one batch. */
function throughCache<Value>(cacheOf: (market: Market) => Cache<Value>): Load<Value> {
  const load = batched<string, Value>(({ market }, codes) => cacheOf(market).getEach(codes));
  return (context, code) => {
    const fresh = cacheOf(context.services.market).peek(code);
    return fresh === undefined ? load(context, code) : fresh;
  };
}

export const loadQuote = throughCache(({ prices }) => prices.quotes);
export const loadOrderBook = throughCache(({ prices }) => prices.books);
export const loadStock = throughCache(({ stocks }) => stocks.cache);

/** Loads a stock that is known to exist. If nothing is stored, the result has only the code. */
export const loadKnownStock: Load<Stock> = (context, code) =>
  andThen(loadStock(context, code), (stock) => stock ?? bareStock(code));
