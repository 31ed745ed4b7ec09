import type { ReactNode } from "react";
import { StatusDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { useReadable, useViewer } from "../api/viewer.ts";
import { Answer } from "../components/answer.tsx";
import { Note, Page } from "../components/panel.tsx";
import { bytes, number, span } from "../format.ts";
import { MarketStatus } from "./market-status.tsx";
import { LIVE, Metrics, ProblemCount } from "./metrics.tsx";
import { fromServer, t } from "./texts.ts";

export function StatusPage(): ReactNode {
  const { viewer } = useViewer();
  const mayReadMarket = useReadable("market");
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
    <Answer of={useData(StatusDocument, {}, LIVE)}>
      {({ status: { server, pool, subscribers, operations, jobs, logger } }) => (
        <>
          <Metrics
            title={t("subscribers")}
            of={
              subscribers && {
                [t("subscriptions")]: number(subscribers.subscriptions),
                [t("groups")]: number(subscribers.groups),
                [t("deliveries")]: number(subscribers.deliveries),
                [t("lag")]: span(subscribers.lagSeconds),
                [t("tooSlow")]: <ProblemCount count={subscribers.tooSlow} />,
              }
            }
          />
          <Metrics
            title={t("pool")}
            of={
              pool && {
                [t("busy")]: t("usedOf", { used: number(pool.busy), all: number(pool.size) }),
                [t("idle")]: number(pool.idle),
                [t("waiting")]: <ProblemCount count={pool.waiting} />,
                [t("refused")]: <ProblemCount count={pool.refused} />,
              }
            }
          />
          <Metrics
            title={t("jobs")}
            of={
              jobs && {
                [t("running")]: number(jobs.running),
                [t("queued")]: number(jobs.queued),
                [t("delayed")]: number(jobs.delayed),
                [t("longestWait")]: span(jobs.longestWaitSeconds),
                [t("failedLastDay")]: <ProblemCount count={jobs.failedLastDay} />,
              }
            }
          />
          <Metrics
            title={t("requests")}
            of={
              operations && {
                [t("queries")]: number(operations.queries),
                [t("mutations")]: number(operations.mutations),
                [t("withErrors")]: number(operations.withErrors),
                [t("rateLimited")]: <ProblemCount count={operations.rateLimited} />,
              }
            }
          />
          <Metrics
            title={t("server")}
            of={
              server && {
                [t("version")]: server.version,
                [t("uptime")]: span(server.uptimeSeconds),
                [t("memory")]: bytes(server.memoryBytes),
                [t("redis")]: fromServer(`redis.${server.redis}`) ?? server.redis,
                [t("logLevel")]: logger?.level,
                [t("logsLost")]: <ProblemCount count={logger?.dropped} />,
              }
            }
          />
        </>
      )}
    </Answer>
  );
}
