// The market's monitoring metrics, for the `status` query and `/metrics`.
import { counter, defineMetrics, gauge, state } from "../../graphql/status.ts";
import { hitRateOf } from "../../platform/cache/cache.ts";
import { dayNumber } from "../../platform/dates.ts";

defineMetrics({
  name: "feed",
  description: "The source of live prices, and its socket.",
  scope: "market:admin",
  metrics: {
    source: state("`KIS` or `SIMULATED`."),
    socketHolder: state("`this server`, or `another server` whose events come through Redis."),
    placesUsed: gauge("Registrations that this server's subscribers use."),
    polled: gauge("Watched quotes and books that have no live slot."),
  },
  read: ({ market: { source, live } }) => ({
    source: source.name,
    socketHolder: source.feed.isRelayed ? "another server" : "this server",
    placesUsed: live.slots.used,
    polled: live.quotes.polledCount + live.books.polledCount,
  }),
});

defineMetrics({
  name: "kis",
  description: "This server's calls to KIS. Null without KIS.",
  scope: "market:admin",
  metrics: {
    breaker: state(
      "`closed` while calls flow, `open` while they are paused, `half-open` when a probe is due.",
    ),
    calls: counter("Quotation calls sent."),
    throttled: counter("Calls that KIS refused as too frequent."),
    failed: counter("Calls that failed otherwise."),
    waiting: gauge("Calls queued in the limiter."),
    callsPerSecond: gauge("The limiter's rate now. It falls when KIS throttles."),
  },
  read: ({ market }) => market.source.callStatistics?.(),
});

defineMetrics({
  name: "caches",
  description: "One of the market's caches, on this server.",
  scope: "market:admin",
  label: "name",
  deprecationReason: "Use `cacheStats`, which has the same values and needs only `market:read`.",
  metrics: {
    hits: counter("Reads that found a fresh value."),
    misses: counter("Reads that waited for a load."),
    staleHits: counter("Misses that got a stale value because the load failed."),
    hitRate: gauge("Hits over all reads, from 0 to 1. Null before the first."),
  },
  read: ({ market }) =>
    market.caches.map(({ statistics }) => ({ ...statistics, hitRate: hitRateOf(statistics) })),
});

defineMetrics({
  name: "freshness",
  description: "How recent the market's data is.",
  scope: "market:admin",
  metrics: {
    lastTickAgeSeconds: gauge("Since the last trade came from the socket. Null before the first."),
    latestDay: state("The day that `screen` takes by default. Null when no history is stored."),
    tradingDaysBehind: gauge(
      "Trading days that have ended since then. It is 1 until a day's ingestion has run.",
    ),
    staleStocks: gauge("Stocks whose indicators have yet to catch up with their bars."),
  },
  read: async ({ market: { live, screener, history, calendar } }) => {
    const { date } = await screener.storedDay(undefined);
    const latest = calendar.tradingDayAt(Date.now());
    const firstUnfinished = dayNumber(latest) + (calendar.isTrading(Date.now()) ? 0 : 1);
    return {
      lastTickAgeSeconds:
        live.lastTickAt === undefined ? null : (Date.now() - live.lastTickAt) / 1000,
      latestDay: date,
      tradingDaysBehind:
        date === null ? null : calendar.openDaysBetween(dayNumber(date), firstUnfinished),
      staleStocks: await history.staleCount(),
    };
  },
});
