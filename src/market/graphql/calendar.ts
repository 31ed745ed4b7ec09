import { builder } from "../../graphql/builder.ts";
import { payloadType } from "../../graphql/payload.ts";
import { seoulDay } from "../../platform/dates.ts";
import type { MarketDay } from "../calendar/calendar.ts";

const MarketDayType = builder.objectRef<MarketDay>("MarketDay").implement({
  description: "A day on the Korea Exchange's calendar.",
  fields: (t) => ({
    date: t.expose("date", { type: "Date", description: "The day, in Seoul." }),
    open: t.exposeBoolean("open", { description: "Whether the exchange trades that day." }),
    confirmed: t.exposeBoolean("confirmed", {
      description:
        "False when `open` is a guess, because that year's closures are not known for certain.",
    }),
    overridden: t.exposeBoolean("overridden", {
      description: "Whether `calendarOverride` or KIS has set this day.",
    }),
  }),
});

builder.queryField("marketDay", (t) =>
  t.field({
    type: MarketDayType,
    scope: "market:read",
    description: "Whether the exchange is open on a day.",
    args: { date: t.arg({ type: "Date", description: "By default, today in Seoul." }) },
    resolve: (_, { date }, { services }) =>
      services.market.calendar.day(date ?? seoulDay(Date.now())),
  }),
);

builder.mutationField("calendarOverride", (t) =>
  t.field({
    type: payloadType<MarketDay>(
      "calendarOverride",
      "day",
      MarketDayType,
      "The day after the change.",
    ),
    scope: "market:admin",
    description:
      "Declares a day open or closed, whatever the built-in calendar says, and clears cached " +
      "quotes.",
    args: {
      date: t.arg({ type: "Date", required: true, description: "The day." }),
      open: t.arg.boolean({ description: "Leave it out to go back to the built-in calendar." }),
    },
    resolve: async (_, { date, open }, { services: { market } }) => {
      await market.calendarOverrides.set(date, open ?? null);
      // The cached quotes' expiry times and trading days came from the old calendar.
      await Promise.all([market.prices.quotes.clear(), market.prices.details.clear()]);
      await market.history.markStaleFrom(date);
      return { result: market.calendar.day(date) };
    },
  }),
);
