// The scalars, enums and type references that the market's GraphQL files share.
import { GraphQLError } from "graphql";
import { builder } from "../../graphql/builder.ts";
import type { Bar } from "../history/bar-reader.ts";
import { type Quote, STOCK_CODE, type Stock } from "../types.ts";

declare module "../../graphql/builder.ts" {
  interface Scalars {
    StockCode: { Input: string; Output: string };
  }
}

const MAX_CODES_PER_REQUEST = 1000;

builder.scalarType("StockCode", {
  description:
    "Six digits or capitals, such as `005930` or `0001A0`; an ETN has a `Q` before them. " +
    `One request may contain ${MAX_CODES_PER_REQUEST}.`,
  extensions: { valuesPerRequest: MAX_CODES_PER_REQUEST },
  serialize: (code) => code,
  parseValue: (value) => {
    if (typeof value === "string" && STOCK_CODE.test(value)) return value;
    throw new GraphQLError('A StockCode is a string of six digits or capitals, such as "005930".');
  },
});

// Declared separately from their fields, because they refer to each other.
export const StockType = builder.objectRef<Stock>("Stock");
export const BarType = builder.objectRef<Bar>("Bar");
export const QuoteType = builder.objectRef<Quote>("Quote");

export const SourceEnum = builder.enumType("Source", {
  description: "Where a value comes from.",
  values: {
    KIS: {
      description:
        "The Korea Investment & Securities Open API. It covers trading on KRX, not on Nextrade.",
    },
    KRX: { description: "The Korea Exchange's Open API." },
    FILE: { description: "An imported file." },
    SIMULATED: { description: "Invented. Never trade on it." },
  },
});

export const ViaEnum = builder.enumType("Via", {
  description: "How a value reached this server.",
  values: {
    STREAM: { description: "The source pushed it as it happened." },
    POLL: { description: "The server asks at intervals, so changes in between are not seen." },
    STORED: {
      description:
        "No live price is available, so this is the last stored close. It is always `stale`.",
    },
    REQUEST: { description: "The server asked once, for a query or the start of a subscription." },
  },
});

export const SessionEnum = builder.enumType("Session", {
  description: "The part of a trading day that a price comes from.",
  values: {
    PRE_MARKET: { description: "Before the open. The price is the day's base price." },
    REGULAR: {
      description: "The regular session, its closing auction, or a trade at the closing price.",
    },
    AFTER_MARKET: {
      description:
        "From 16:00 until the next morning. The price may be an after-market trade, so it is not " +
        "the day's close.",
    },
  },
});

export const MarketEnum = builder.enumType("Market", {
  description: "A market of the Korea Exchange.",
  values: {
    KOSPI: { description: "The main board." },
    KOSDAQ: { description: "The board for growth companies." },
    KONEX: { description: "The board for start-ups." },
  },
});

export const StockKindEnum = builder.enumType("StockKind", {
  description: "The kind of security that a code identifies.",
  values: {
    COMMON: { description: "A common share, of a Korean or a foreign company." },
    PREFERRED: { description: "A preferred share." },
    SPAC: { description: "A special-purpose acquisition company." },
    REIT: { description: "A real estate investment trust." },
    FUND: { description: "A listed fund that is not an ETF." },
    ETF: { description: "An exchange-traded fund." },
    ETN: { description: "An exchange-traded note." },
    RECEIPT: { description: "A depositary receipt." },
    OTHER: { description: "Anything else." },
  },
});

export const BasisEnum = builder.enumType("Basis", {
  description: "What a bar had been adjusted for when it came.",
  values: {
    RAW: { description: "Nothing: it is as traded." },
    PRICE_ADJUSTED: { description: "Its prices were adjusted, and its volume was not." },
    ADJUSTED: { description: "Its prices and its volume were adjusted." },
  },
});
