import type { ReactNode } from "react";
import { StatusDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { useReadable, useViewer } from "../api/viewer.ts";
import { Answer } from "../components/answer.tsx";
import { Note, Page } from "../components/panel.tsx";
import { bytes, number, span } from "../format.ts";
import { MarketStatus } from "./market-status.tsx";
import { LIVE, Metrics, ProblemCount } from "./metrics.tsx";

export function StatusPage(): ReactNode {
  const { viewer } = useViewer();
  const mayReadMarket = useReadable("market");
  const isAdmin = viewer.scopes.some((scope) => scope.endsWith(":admin"));
  return (
    <Page title="Status">
      {!isAdmin && (
        <Note>
          The breaker, the pool, subscribers and jobs are shown to a key with an admin scope.
        </Note>
      )}
      <div className="columns">
        {mayReadMarket && <MarketStatus />}
        {isAdmin && <ServerStatus />}
      </div>
      <Note>
        Counts are this server's, since it started. /metrics has the same metrics for Prometheus.
      </Note>
    </Page>
  );
}

function ServerStatus(): ReactNode {
  return (
    <Answer of={useData(StatusDocument, {}, LIVE)}>
      {({ status: { server, pool, subscribers, operations, jobs, logger } }) => (
        <>
          <Metrics
            title="Subscribers"
            of={
              subscribers && {
                Subscriptions: number(subscribers.subscriptions),
                Groups: number(subscribers.groups),
                Deliveries: number(subscribers.deliveries),
                "Longest lag": span(subscribers.lagSeconds),
                "Ended as too slow": <ProblemCount count={subscribers.tooSlow} />,
              }
            }
          />
          <Metrics
            title="Database pool"
            of={
              pool && {
                Busy: `${number(pool.busy)} of ${number(pool.size)}`,
                Idle: number(pool.idle),
                Waiting: <ProblemCount count={pool.waiting} />,
                Refused: <ProblemCount count={pool.refused} />,
              }
            }
          />
          <Metrics
            title="Jobs of all servers"
            of={
              jobs && {
                Running: number(jobs.running),
                Queued: number(jobs.queued),
                Delayed: number(jobs.delayed),
                "Longest wait": span(jobs.longestWaitSeconds),
                "Failed in 24 hours": <ProblemCount count={jobs.failedLastDay} />,
              }
            }
          />
          <Metrics
            title="Requests"
            of={
              operations && {
                Queries: number(operations.queries),
                Mutations: number(operations.mutations),
                "With errors": number(operations.withErrors),
                "Rate limited": <ProblemCount count={operations.rateLimited} />,
              }
            }
          />
          <Metrics
            title="Server"
            of={
              server && {
                Version: server.version,
                "Up for": span(server.uptimeSeconds),
                Memory: bytes(server.memoryBytes),
                Redis: server.redis,
                "Log level": logger?.level,
                "Log lines lost": <ProblemCount count={logger?.dropped} />,
              }
            }
          />
        </>
      )}
    </Answer>
  );
}
