// The daily bars of a market index, such as KOSPI.
import { builder } from "../../graphql/builder.ts";
import {
  backwardArgs,
  connectionCost,
  connectionType,
  forwardArgs,
  loadPage,
} from "../../graphql/connection.ts";
import type { Context } from "../../graphql/context.ts";
import { addDays, type Day, isDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import { FIRST_DAY, LAST_DAY } from "../history/history.ts";
import type { IndexBar, IndexCode } from "../index-types.ts";
import { findGaps } from "../indices/gaps.ts";
import type { IndexBarRequest } from "../indices/read-bars.ts";
import { describeMissingDays, warnIfIncomplete } from "./bar-warnings.ts";
import { IndexType } from "./indices-code.ts";
import { SourceEnum } from "./refs.ts";

const IndexBarType = builder.objectRef<IndexBar>("IndexBar").implement({
  description: "One trading day of an index. Levels are in points, with two decimals.",
  fields: (t) => {
    const level = (name: "open" | "high" | "low", adjective: string) =>
      t.exposeFloat(name, {
        nullable: true,
        description: `The ${adjective} level. Null when not known.`,
      });
    return {
      date: t.expose("date", { type: "Date", description: "The trading day, in Seoul." }),
      open: level("open", "first"),
      high: level("high", "highest"),
      low: level("low", "lowest"),
      close: t.exposeFloat("close", { description: "The closing level." }),
      volume: t.expose("volume", {
        type: "BigInt",
        nullable: true,
        description: "Shares traded in its stocks. KIS gives whole thousands. Null when not known.",
      }),
      tradedValue: t.expose("tradedValue", {
        type: "BigInt",
        nullable: true,
        description: "Won traded in its stocks. KIS gives whole millions. Null when not known.",
      }),
      source: t.expose("source", { type: SourceEnum, description: "Who gave the bar." }),
      final: t.exposeBoolean("final", {
        description: "False while the values may still change, as today's do.",
      }),
    };
  },
});

builder.objectField(IndexType, "bars", (t) =>
  t.field({
    type: connectionType("IndexBar", IndexBarType),
    description:
      "Daily bars, oldest first; use `last` for the most recent ones. With KIS configured, days " +
      "that are not stored are fetched once and kept. Missing days are reported in " +
      "`extensions.warnings`.",
    args: {
      from: t.arg({
        type: "Date",
        description: "The first `date`. By default, the earliest there is.",
      }),
      to: t.arg({ type: "Date", description: "The last `date`. By default, the latest there is." }),
      ...forwardArgs(t.arg),
      ...backwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: async (index, args, context) => {
      const [from, to] = [args.from ?? FIRST_DAY, args.to ?? LAST_DAY];
      if (args.from && args.to && from > to) {
        throw new PublicError("BAD_USER_INPUT", "`from` lies after `to`.");
      }
      const read = async (overrides: Partial<IndexBarRequest>): Promise<IndexBar[]> => {
        const { bars, failure } = await context.services.market.indices.bars({
          ...index,
          from,
          to,
          ...overrides,
        });
        if (failure && bars.length === 0) throw failure;
        warnIfIncomplete(context, index.code, failure);
        return bars;
      };
      return loadPage<IndexBar, Day>(args, {
        keyOf: ({ date }) => date,
        isKey: (key) => typeof key === "string" && isDay(key),
        fetch: async ({ limit, after, before, fromEnd }) => {
          const bars = await read({
            from: after && after >= from ? addDays(after, 1) : from,
            to: before && before <= to ? addDays(before, -1) : to,
            limit,
            fromEnd,
          });
          if (!index.simulated) warnOfGaps(context, index.code, bars);
          return bars;
        },
        count: async () => (await read({})).length,
      });
    },
  }),
);

function warnOfGaps(context: Context, code: IndexCode, bars: readonly IndexBar[]): void {
  const days = bars.map(({ date }) => date);
  const [from, to] = [days[0], days.at(-1)];
  if (!from || !to) return;
  const gaps = findGaps({ from, to }, days, context.services.market.calendar);
  if (gaps.length > 0) context.warn("HISTORY_GAP", describeMissingDays(code, gaps));
}
