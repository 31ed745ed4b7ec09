import { Badge, type MantineColor } from "@mantine/core";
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

const BREAKER: Readonly<Record<string, { color: MantineColor; meaning: string }>> = {
  closed: { color: "teal", meaning: "calls are allowed" },
  open: { color: "red", meaning: "calls are paused" },
  "half-open": { color: "orange", meaning: "the next call is a test" },
};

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
            title="Price source"
            aside={source === "SIMULATED" && <Simulated />}
            of={{
              Source: source,
              "Prices move now": trading ? "Yes" : "No",
              [`KRX on ${marketDay.date}`]:
                (marketDay.open ? "Open" : "Closed") + (marketDay.confirmed ? "" : ", unconfirmed"),
              "Stream slots":
                streamPlaces === null
                  ? "No limit"
                  : `${number(streamPlacesUsed)} of ${streamPlaces}`,
              Polled: number(polled),
            }}
          />
        )}
      </Answer>
      {isAdmin && <Upstream />}
      <Panel title="Caches">
        <Answer of={caches}>
          {({ cacheStats }) => (
            <DataTable
              rows={cacheStats}
              columns={[
                { title: "Cache", cell: ({ name }) => name },
                { title: "Hit rate", kind: "numeric", cell: ({ hitRate }) => share(hitRate) },
                { title: "Hits", kind: "numeric", cell: ({ hits }) => number(hits) },
                { title: "Misses", kind: "numeric", cell: ({ misses }) => number(misses) },
                { title: "Stale", kind: "numeric", cell: ({ staleHits }) => number(staleHits) },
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
        const breaker = BREAKER[kis?.breaker ?? ""];
        return (
          <>
            <Metrics
              title="KIS"
              aside={
                breaker && (
                  <Badge color={breaker.color}>
                    Breaker {kis?.breaker}: {breaker.meaning}
                  </Badge>
                )
              }
              absent={
                feed?.source === "SIMULATED"
                  ? "Not in use. Set KIS_APP_KEY and KIS_APP_SECRET for real prices."
                  : undefined
              }
              of={
                kis && {
                  Calls: number(kis.calls),
                  "Limit per second": number(kis.callsPerSecond),
                  Waiting: number(kis.waiting),
                  Throttled: <ProblemCount count={kis.throttled} />,
                  Failed: <ProblemCount count={kis.failed} />,
                  "Feed leader": feed?.socketHolder,
                }
              }
            />
            <Metrics
              title="Freshness"
              of={
                freshness && {
                  "Latest stored day": freshness.latestDay ?? "None",
                  "Trading days behind": <ProblemCount count={freshness.tradingDaysBehind} />,
                  "Stocks to recalculate": <ProblemCount count={freshness.staleStocks} />,
                  "Since the last trade": span(freshness.lastTickAgeSeconds),
                }
              }
            />
          </>
        );
      }}
    </Answer>
  );
}
