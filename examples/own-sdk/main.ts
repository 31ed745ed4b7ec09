import { Tickscan } from "tickscan/client";
import { PricesDocument, WeakestDocument } from "./generated/operations.ts";

const tickscan = new Tickscan({ url: process.env.TICKSCAN_URL, key: process.env.TICKSCAN_KEY });

const { data } = await tickscan.query(WeakestDocument, { first: 3 });
for (const { stock, rsi } of data.screen.nodes) {
  console.log(stock.code, stock.name, "RSI", rsi?.toFixed(1));
}

const unpriced = new Set(data.screen.nodes.map(({ stock }) => stock.code));
for await (const event of tickscan.subscribe(PricesDocument, { codes: [...unpriced] })) {
  if (event.type !== "data") {
    console.warn(event);
    continue;
  }
  const { code, price, source } = event.data.quotes;
  console.log(code, price, "won from", source);
  unpriced.delete(code);
  if (unpriced.size === 0) break;
}
