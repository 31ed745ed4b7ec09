import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { CacheStatsDocument, MarketStatusDocument, SourceStatusDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { useScope } from "../api/viewer.ts";
import { Answer } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { Panel } from "../components/panel.tsx";
import { number, share, span } from "../format.ts";
import { Simulated } from "../market/marks.tsx";
import { LIVE, Metrics, ProblemCount } from "./metrics.tsx";
import { t } from "./texts.ts";

const BREAKER_STATES = [
  { name: "closed", color: "teal" },
  { name: "open", color: "red" },
  { name: "half-open", color: "orange" },
] as const;

export function MarketStatus(): ReactNode {
  const source = useData(MarketStatusDocument, {}, LIVE);
  const caches = useData(CacheStatsDocument, {}, LIVE);
  const isAdmin = useScope("market:admin");
  return (
    <>
      <Answer of={source}>
        {({
          marketStatus: { source, trading, streamPlaces, streamPlacesUsed, polled },
          marketDay,
        }) => (
          <Metrics
            title={t("priceSource")}
            aside={source === "SIMULATED" && <Simulated />}
            of={{
              [t("source")]: source === "SIMULATED" ? t("simulator") : source,
              [t("trading")]: trading ? t("yes") : t("no"),
              [t("krxOn", { date: marketDay.date })]:
                (marketDay.open ? t("open") : t("closed")) +
                (marketDay.confirmed ? "" : t("unconfirmed")),
              [t("slots")]:
                streamPlaces === null
                  ? t("noLimit")
                  : t("usedOf", { used: number(streamPlacesUsed), all: streamPlaces }),
              [t("polled")]: number(polled),
            }}
          />
        )}
      </Answer>
      {isAdmin && <Upstream />}
      <Panel title={t("caches")}>
        <Answer of={caches}>
          {({ cacheStats }) => (
            <DataTable
              rows={cacheStats}
              columns={[
                { title: t("cache"), cell: ({ name }) => name },
                { title: t("hitRate"), kind: "numeric", cell: ({ hitRate }) => share(hitRate) },
                { title: t("hits"), kind: "numeric", cell: ({ hits }) => number(hits) },
                { title: t("misses"), kind: "numeric", cell: ({ misses }) => number(misses) },
                { title: t("stale"), kind: "numeric", cell: ({ staleHits }) => number(staleHits) },
              ]}
            />
          )}
        </Answer>
      </Panel>
    </>
  );
}

function Upstream(): ReactNode {
  return (
    <Answer of={useData(SourceStatusDocument, {}, LIVE)}>
      {({ status: { feed, kis, freshness } }) => {
        const breaker = BREAKER_STATES.find(({ name }) => name === kis?.breaker);
        return (
          <>
            <Metrics
              title="KIS"
              aside={breaker && <Badge color={breaker.color}>{t(`breaker.${breaker.name}`)}</Badge>}
              absent={feed?.source === "SIMULATED" ? t("kisUnused") : undefined}
              of={
                kis && {
                  [t("calls")]: number(kis.calls),
                  [t("callLimit")]: number(kis.callsPerSecond),
                  [t("waiting")]: number(kis.waiting),
                  [t("throttled")]: <ProblemCount count={kis.throttled} />,
                  [t("failed")]: <ProblemCount count={kis.failed} />,
                  [t("leader")]: feed?.socketHolder,
                }
              }
            />
            <Metrics
              title={t("freshness")}
              of={
                freshness && {
                  [t("latestDay")]: freshness.latestDay ?? t("none"),
                  [t("daysBehind")]: <ProblemCount count={freshness.tradingDaysBehind} />,
                  [t("staleStocks")]: <ProblemCount count={freshness.staleStocks} />,
                  [t("sinceTrade")]: span(freshness.lastTickAgeSeconds),
                }
              }
            />
          </>
        );
      }}
    </Answer>
  );
}
