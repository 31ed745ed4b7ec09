// The status page's panels for the price source, KIS and the caches.
import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { CacheStatsDocument, MarketStatusDocument, SourceStatusDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { useHasScope } from "../api/viewer.ts";
import { DataTable } from "../components/data-table.tsx";
import { Panel } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { formatNumber, formatRatioAsPercent, formatSeconds } from "../format.ts";
import { SimulatedBadge } from "../market/common.tsx";
import { AUTO_REFRESH, MetricsPanel, ProblemCount } from "./metrics.tsx";
import { t } from "./texts.ts";

/** The states of the circuit breaker, which pauses calls to KIS after repeated failures. */
const BREAKER_STATES = [
  { name: "closed", color: "teal" },
  { name: "open", color: "red" },
  { name: "half-open", color: "orange" },
] as const;

export function MarketStatus(): ReactNode {
  const source = useApiQuery(MarketStatusDocument, {}, AUTO_REFRESH);
  const caches = useApiQuery(CacheStatsDocument, {}, AUTO_REFRESH);
  const isAdmin = useHasScope("market:admin");
  return (
    <>
      <QueryResult query={source}>
        {({
          marketStatus: {
            source,
            trading,
            streamPlaces: slotLimit,
            streamPlacesUsed: slotsUsed,
            polled,
          },
          marketDay,
        }) => (
          <MetricsPanel
            title={t("priceSource")}
            headerRight={source === "SIMULATED" && <SimulatedBadge />}
            values={{
              [t("source")]: source === "SIMULATED" ? t("simulator") : source,
              [t("trading")]: trading ? t("yes") : t("no"),
              [t("krxOn", { date: marketDay.date })]:
                (marketDay.open ? t("open") : t("closed")) +
                (marketDay.confirmed ? "" : t("unconfirmed")),
              [t("slots")]:
                slotLimit === null
                  ? t("noLimit")
                  : t("usedOf", { used: formatNumber(slotsUsed), all: slotLimit }),
              [t("polled")]: formatNumber(polled),
            }}
          />
        )}
      </QueryResult>
      {isAdmin && <SourceStatus />}
      <Panel title={t("caches")}>
        <QueryResult query={caches}>
          {({ cacheStats }) => (
            <DataTable
              rows={cacheStats}
              columns={[
                { title: t("cache"), cell: ({ name }) => name },
                {
                  title: t("hitRate"),
                  kind: "numeric",
                  cell: ({ hitRate }) => formatRatioAsPercent(hitRate),
                },
                { title: t("hits"), kind: "numeric", cell: ({ hits }) => formatNumber(hits) },
                { title: t("misses"), kind: "numeric", cell: ({ misses }) => formatNumber(misses) },
                {
                  title: t("stale"),
                  kind: "numeric",
                  cell: ({ staleHits }) => formatNumber(staleHits),
                },
              ]}
            />
          )}
        </QueryResult>
      </Panel>
    </>
  );
}

function SourceStatus(): ReactNode {
  return (
    <QueryResult query={useApiQuery(SourceStatusDocument, {}, AUTO_REFRESH)}>
      {({ status: { feed, kis, freshness } }) => {
        const breaker = BREAKER_STATES.find(({ name }) => name === kis?.breaker);
        return (
          <>
            <MetricsPanel
              title="KIS"
              headerRight={
                breaker && <Badge color={breaker.color}>{t(`breaker.${breaker.name}`)}</Badge>
              }
              emptyText={feed?.source === "SIMULATED" ? t("kisUnused") : undefined}
              values={
                kis && {
                  [t("calls")]: formatNumber(kis.calls),
                  [t("callLimit")]: formatNumber(kis.callsPerSecond),
                  [t("waiting")]: formatNumber(kis.waiting),
                  [t("throttled")]: <ProblemCount count={kis.throttled} />,
                  [t("failed")]: <ProblemCount count={kis.failed} />,
                  // The leader is the one server that opens the KIS socket.
                  [t("leader")]: feed?.socketHolder,
                }
              }
            />
            <MetricsPanel
              title={t("freshness")}
              values={
                freshness && {
                  [t("latestDay")]: freshness.latestDay ?? t("none"),
                  [t("daysBehind")]: <ProblemCount count={freshness.tradingDaysBehind} />,
                  // Stocks whose indicators are not yet up to date with their bars.
                  [t("staleStocks")]: <ProblemCount count={freshness.staleStocks} />,
                  [t("sinceTrade")]: formatSeconds(freshness.lastTickAgeSeconds),
                }
              }
            />
          </>
        );
      }}
    </QueryResult>
  );
}
