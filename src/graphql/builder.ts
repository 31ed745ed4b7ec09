// The Pothos schema builder, on which every module declares its types, and the shared scalars.
import SchemaBuilder from "@pothos/core";
import { GraphQLError, Kind } from "graphql";
import { type Day, isDay } from "../platform/dates.ts";
import type { Context } from "./context.ts";
import "./scope-plugin.ts";

/** A module adds its own scalars by augmenting this interface. */
export interface Scalars {
  BigInt: { Input: bigint; Output: bigint };
  Date: { Input: Day; Output: Day };
  JSON: { Input: unknown; Output: unknown };
  /** A number is epoch milliseconds. */
  DateTime: { Input: number; Output: number | Date };
}

export const builder = new SchemaBuilder<{
  Context: Context;
  DefaultFieldNullability: false;
  Scalars: { [Name in keyof Scalars]: Scalars[Name] };
}>({ plugins: ["scope"], defaultFieldNullability: false });

builder.queryType({ description: "Everything that can be read." });
builder.mutationType({ description: "Everything that can be changed." });
builder.subscriptionType({ description: "Live streams, over graphql-ws or server-sent events." });

builder.scalarType("BigInt", {
  description:
    "A whole number of any size. It is always sent as a decimal string, so no digit is lost.",
  serialize: (value) => value.toString(),
  parseValue: parseBigInt,
  parseLiteral: (node) =>
    parseBigInt(node.kind === Kind.INT || node.kind === Kind.STRING ? node.value : null),
});

builder.scalarType("Date", {
  description: "A calendar day as `YYYY-MM-DD`. For market data it is the day in Seoul.",
  serialize: (day) => day,
  parseValue: (value) => {
    if (typeof value === "string" && isDay(value)) return value;
    throw new GraphQLError("A Date is a real day written as YYYY-MM-DD, such as 2026-01-20.");
  },
});

builder.scalarType("DateTime", {
  description: "An instant in UTC, such as `2026-01-20T06:30:00.000Z`.",
  serialize: (time) => new Date(time).toISOString(),
  parseValue: (value) => {
    const hasZone =
      typeof value === "string" && isDay(value.slice(0, 10)) && /T.+(Z|[+-]\d\d:\d\d)$/.test(value);
    const time = hasZone ? Date.parse(value) : Number.NaN;
    if (!Number.isNaN(time)) return time;
    throw new GraphQLError(
      "A DateTime has a date, a time and a zone, such as 2026-01-20T15:30:00+09:00.",
    );
  },
});

builder.scalarType("JSON", {
  description: "Any JSON value. The field describes its content.",
  serialize: (value) => value,
  parseValue: (value) => value,
});

function parseBigInt(value: unknown): bigint {
  if (typeof value === "number" && Number.isSafeInteger(value)) return BigInt(value);
  if (typeof value === "string" && /^-?\d{1,38}$/.test(value)) return BigInt(value);
  throw new GraphQLError(
    'A BigInt is a whole number; past 2^53 it must be a string, such as "9007199254740993".',
  );
}
