import { Code, Divider, NativeSelect } from "@mantine/core";
import { type ReactNode, useEffect, useState } from "react";
import {
  HistoryLoadDocument,
  HistoryLoadPlanDocument,
  HistoryLoadStartDocument,
} from "../../sdk/index.ts";
import { queryClient } from "../api/client.ts";
import { useApiMutation, useApiQuery } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, QueryResult } from "../components/query-result.tsx";
import { StatusBadge } from "../pipelines/status-badge.tsx";
import { LoadProgress, LogLink, RUNNING_REFRESH_MS } from "./load-progress.tsx";
import { describeLoaded, PlanSummary } from "./plan-summary.tsx";
import { t, tWithTags } from "./texts.ts";

const YEAR_CHOICES = [1, 2, 3, 5, 10, 15, 20, 30];
const DEFAULT_YEARS = 10;
/** A load may also be started from the command line or from another browser. */
const IDLE_REFRESH_MS = 30_000;

/**
 * Starts a load (a download of years of price history), and shows its progress. With
 * `onlyWhileLoading`, the panel appears only when a load is running or has failed.
 */
export function LoadPanel({
  onlyWhileLoading = false,
}: {
  readonly onlyWhileLoading?: boolean;
}): ReactNode {
  const [hasSeenRunning, setHasSeenRunning] = useState(false);
  const [refreshMs, setRefreshMs] = useState(IDLE_REFRESH_MS);
  const latest = useApiQuery(HistoryLoadDocument, {}, { refreshMs });
  const load = latest.data?.historyLoad;
  const status = load?.run.status;
  const isRunning = status === "RUNNING";
  useEffect(() => {
    if (!isRunning) return;
    setHasSeenRunning(true);
    setRefreshMs(RUNNING_REFRESH_MS);
    return () => {
      setRefreshMs(IDLE_REFRESH_MS);
      // The rest of the page may show the market as it was before the load.
      void queryClient.invalidateQueries();
    };
  }, [isRunning]);

  if (onlyWhileLoading && !isRunning && !hasSeenRunning && status !== "FAILED") return null;
  const isStopped = status === "FAILED" || status === "CANCELLED";
  return (
    <Panel title={t("title")} headerRight={status && <StatusBadge status={status} />}>
      <QueryResult query={latest}>
        {() => (
          <>
            {load && (isRunning || isStopped) && <LoadProgress key={load.run.id} load={load} />}
            {load && status === "SUCCEEDED" && (
              <Note>
                {t("succeeded", {
                  loaded: describeLoaded(load.progress),
                  from: load.progress.from,
                })}{" "}
                <LogLink id={load.run.id} />
              </Note>
            )}
            {load && !isRunning && <Divider />}
            {!isRunning && <NewLoad isMainAction={!load} />}
          </>
        )}
      </QueryResult>
    </Panel>
  );
}

function NewLoad({ isMainAction }: { readonly isMainAction: boolean }): ReactNode {
  const [years, setYears] = useState(DEFAULT_YEARS);
  const planned = useApiQuery(HistoryLoadPlanDocument, { years });
  const start = useApiMutation(HistoryLoadStartDocument);
  const plan = planned.data?.historyLoadPlan;
  if (plan === null) return <Note>{tWithTags("needsKeys", { code: <Code /> })}</Note>;
  return (
    <>
      <div className="fields">
        <NativeSelect
          label={t("yearsBack")}
          data={YEAR_CHOICES.map((count) => ({ value: `${count}`, label: t("years", { count }) }))}
          value={years}
          onChange={({ target }) => setYears(Number(target.value))}
        />
        <ActionButton
          requiredScope="market:admin"
          variant={isMainAction ? "filled" : "default"}
          disabled={!plan}
          loading={start.isPending}
          onClick={() => start.mutate({ years })}
        >
          {t("start")}
        </ActionButton>
      </div>
      <ErrorAlert error={start.error} />
      <QueryResult query={planned}>{() => plan && <PlanSummary plan={plan} />}</QueryResult>
    </>
  );
}
