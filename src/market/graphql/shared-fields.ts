// Fields and helpers that the GraphQL types of quotes, trades and order books share.
import type { FieldMap, ObjectFieldBuilder } from "@pothos/core";
import type { builder } from "../../graphql/builder.ts";
import { HOUR_MS } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Quote, Snapshot } from "../types.ts";
import { loadKnownStock } from "./loaders.ts";
import { SessionEnum, SourceEnum, StockType, ViaEnum } from "./refs.ts";

type Fields<Parent> = ObjectFieldBuilder<typeof builder.$inferSchemaTypes, Parent>;

/** The fields that say which stock a value is about, and where it comes from. */
export function originFields(t: Fields<Snapshot>): FieldMap {
  return {
    code: t.expose("code", { type: "StockCode", description: "The stock's code." }),
    stock: t.field({
      type: StockType,
      description: "The stock itself.",
      resolve: ({ code }, _, context) => loadKnownStock(context, code),
    }),
    source: t.expose("source", { type: SourceEnum, description: "Who gave the value." }),
    receivedAt: t.expose("receivedAt", {
      type: "DateTime",
      description: "When the value reached this server.",
    }),
  };
}

export function freshnessFields(t: Fields<Snapshot>): FieldMap {
  return {
    via: t.expose("via", { type: ViaEnum, description: "How the value came." }),
    stale: t.exposeBoolean("stale", {
      description:
        "True when the source is failing and this is the last value known. `timestamp` says how " +
        "old.",
    }),
  };
}

/** The price fields that `Quote` and `Trade` share. */
export function priceFields(t: Fields<Quote>): FieldMap {
  return {
    price: t.exposeInt("price", {
      description: "The last traded price, in won. Before the first trade, the base price.",
    }),
    session: t.expose("session", {
      type: SessionEnum,
      description: "The session that `price` comes from.",
    }),
    change: t.exposeInt("change", {
      description: "The price minus the day's base price, in won. Negative for a fall.",
    }),
    changePercent: t.exposeFloat("changePercent", {
      description: "`change` in percent, to two decimals.",
    }),
    volume: t.expose("volume", {
      type: "BigInt",
      description: "Shares traded so far on `tradingDay`.",
    }),
    tradedValue: t.expose("tradedValue", {
      type: "BigInt",
      nullable: true,
      description: "Won traded so far on `tradingDay`. Null only for a stored close that lacks it.",
    }),
    tradingDay: t.expose("tradingDay", {
      type: "Date",
      description: "The day that these values belong to.",
    }),
  };
}

/** A stream's event is a value or an error. An error does not end the stream. */
export function valueOrThrow<Value extends object>(
  event: Value | { readonly error: Error },
): Value {
  if ("error" in event) throw event.error;
  return event;
}

/** Returns a subscription's `throttleMs`, which is 0 by default. */
export function checkedThrottle(throttleMs: number | null | undefined): number {
  if (throttleMs != null && (throttleMs < 0 || throttleMs > HOUR_MS)) {
    throw new PublicError("BAD_USER_INPUT", `\`throttleMs\` must be from 0 to ${HOUR_MS}.`);
  }
  return throttleMs ?? 0;
}

/** The `extensions` of a field whose cost grows with its `codes` argument. */
export const costPerCode = {
  items: ({ codes }: Readonly<Record<string, unknown>>): number => (codes as string[]).length,
};
