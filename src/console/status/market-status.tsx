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
import { LIVE, Metrics, Trouble } from "./metrics.tsx";

const BREAKER: Readonly<Record<string, { color: MantineColor; meaning: string }>> = {
  closed: { color: "teal", meaning: "calls flow" },
  open: { color: "red", meaning: "calls are paused" },
  "half-open": { color: "orange", meaning: "a probe is due" },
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
              "Socket places":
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
                { title: "Hit rate", kind: "figure", cell: ({ hitRate }) => share(hitRate) },
                { title: "Hits", kind: "figure", cell: ({ hits }) => number(hits) },
                { title: "Misses", kind: "figure", cell: ({ misses }) => number(misses) },
                { title: "Stale", kind: "figure", cell: ({ staleHits }) => number(staleHits) },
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
                  "Allowed a second": number(kis.callsPerSecond),
                  Waiting: number(kis.waiting),
                  Throttled: <Trouble count={kis.throttled} />,
                  Failed: <Trouble count={kis.failed} />,
                  "Socket held by": feed?.socketHolder,
                }
              }
            />
            <Metrics
              title="Freshness"
              of={
                freshness && {
                  "Latest stored day": freshness.latestDay ?? "None",
                  "Trading days behind": <Trouble count={freshness.tradingDaysBehind} />,
                  "Stocks to recalculate": <Trouble count={freshness.staleStocks} />,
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
