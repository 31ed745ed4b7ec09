import type { ReactNode } from "react";
import { StatusDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { useCanRead, useViewer } from "../api/viewer.ts";
import { Note, Page } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { formatBytes, formatNumber, formatSeconds } from "../format.ts";
import { MarketStatus } from "./market-status.tsx";
import { AUTO_REFRESH, MetricsPanel, ProblemCount } from "./metrics.tsx";
import { t, translateServerText } from "./texts.ts";

export function StatusPage(): ReactNode {
  const { viewer } = useViewer();
  const mayReadMarket = useCanRead("market");
  const isAdmin = viewer.scopes.some((scope) => scope.endsWith(":admin"));
  return (
    <Page title={t("title")}>
      {!isAdmin && <Note>{t("needsAdmin")}</Note>}
      <div className="columns">
        {mayReadMarket && <MarketStatus />}
        {isAdmin && <ServerStatus />}
      </div>
      <Note>{t("countsNote")}</Note>
    </Page>
  );
}

function ServerStatus(): ReactNode {
  return (
    <QueryResult query={useApiQuery(StatusDocument, {}, AUTO_REFRESH)}>
      {({ status: { server, pool, subscribers, operations, jobs, logger } }) => (
        <>
          <MetricsPanel
            title={t("subscribers")}
            values={
              subscribers && {
                [t("subscriptions")]: formatNumber(subscribers.subscriptions),
                [t("groups")]: formatNumber(subscribers.groups),
                [t("deliveries")]: formatNumber(subscribers.deliveries),
                [t("lag")]: formatSeconds(subscribers.lagSeconds),
                [t("tooSlow")]: <ProblemCount count={subscribers.tooSlow} />,
              }
            }
          />
          <MetricsPanel
            title={t("pool")}
            values={
              pool && {
                [t("busy")]: t("usedOf", {
                  used: formatNumber(pool.busy),
                  all: formatNumber(pool.size),
                }),
                [t("idle")]: formatNumber(pool.idle),
                [t("waiting")]: <ProblemCount count={pool.waiting} />,
                [t("refused")]: <ProblemCount count={pool.refused} />,
              }
            }
          />
          <MetricsPanel
            title={t("jobs")}
            values={
              jobs && {
                [t("running")]: formatNumber(jobs.running),
                [t("queued")]: formatNumber(jobs.queued),
                [t("delayed")]: formatNumber(jobs.delayed),
                [t("longestWait")]: formatSeconds(jobs.longestWaitSeconds),
                [t("failedLastDay")]: <ProblemCount count={jobs.failedLastDay} />,
              }
            }
          />
          <MetricsPanel
            title={t("requests")}
            values={
              operations && {
                [t("queries")]: formatNumber(operations.queries),
                [t("mutations")]: formatNumber(operations.mutations),
                [t("withErrors")]: formatNumber(operations.withErrors),
                [t("rateLimited")]: <ProblemCount count={operations.rateLimited} />,
              }
            }
          />
          <MetricsPanel
            title={t("server")}
            values={
              server && {
                [t("version")]: server.version,
                [t("uptime")]: formatSeconds(server.uptimeSeconds),
                [t("memory")]: formatBytes(server.memoryBytes),
                [t("redis")]: translateServerText(`redis.${server.redis}`) ?? server.redis,
                [t("logLevel")]: logger?.level,
                [t("logsLost")]: <ProblemCount count={logger?.dropped} />,
              }
            }
          />
        </>
      )}
    </QueryResult>
  );
}
