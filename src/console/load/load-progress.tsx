import { Anchor, Group, Progress, Text } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import {
  type HistoryLoadQuery,
  RunCancelDocument,
  RunDocument,
  RunRetryDocument,
} from "../../sdk/index.ts";
import { useApiMutation, useApiQuery } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Note } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { formatRatioAsPercent, seoulTime } from "../format.ts";
import { StatusBadge } from "../pipelines/status-badge.tsx";
import { describeLoaded, PlanSummary } from "./plan-summary.tsx";
import { t } from "./texts.ts";

export const RUNNING_REFRESH_MS = 2000;
const STEPS = ["prices", "indicators", "indices", "statements"] as const;

function stepName(task: string): string {
  const step = STEPS.find((name) => name === task);
  return step ? t(`step.${step}`) : task;
}

export type Load = NonNullable<HistoryLoadQuery["historyLoad"]>;

/** Shows a download of price history that is running, has failed or was cancelled. */
export function LoadProgress({ load: { run, progress } }: { readonly load: Load }): ReactNode {
  const { id } = run;
  const isRunning = run.status === "RUNNING";
  const cancel = useApiMutation(RunCancelDocument);
  const resume = useApiMutation(RunRetryDocument);
  const doneRatio = progress.total > 0 ? progress.done / progress.total : 0;
  const isFetching = run.tasks.some(
    ({ name, status }) => status === "RUNNING" && (name === "prices" || name === "indices"),
  );
  return (
    <>
      <Group gap="xs" wrap="nowrap">
        <Progress
          flex={1}
          value={100 * doneRatio}
          animated={isRunning}
          aria-label={t("progress")}
        />
        <Text size="sm">{formatRatioAsPercent(doneRatio)}</Text>
      </Group>
      <Group gap="4px 16px">
        {run.tasks.map(({ name, status }) => (
          <Text key={name} size="sm">
            {stepName(name)} <StatusBadge status={status} />
          </Text>
        ))}
      </Group>
      {isFetching && progress.quotaUsedUp && <WarningAlert>{t("waitingForQuota")}</WarningAlert>}
      {run.tasks.some(({ status }) => status === "FAILED" || status === "RETRYING") && (
        <StepFailures key={run.status} id={id} isRunning={isRunning} />
      )}
      {isRunning && <PlanSummary plan={progress} />}
      <ErrorAlert error={isRunning ? cancel.error : resume.error} />
      <Group gap="sm">
        {isRunning ? (
          <ActionButton
            requiredScope="market:admin"
            loading={cancel.isPending}
            onClick={() => cancel.mutate({ id })}
          >
            {t("cancel")}
          </ActionButton>
        ) : (
          <ActionButton
            requiredScope="market:admin"
            variant="filled"
            loading={resume.isPending}
            onClick={() => resume.mutate({ id })}
          >
            {t("resume")}
          </ActionButton>
        )}
        <Note>
          {isRunning ? t("continuesInBackground") : `${describeLoaded(progress)}. ${t("stopped")}`}{" "}
          <LogLink id={id} />
        </Note>
      </Group>
    </>
  );
}

export function LogLink({ id }: { readonly id: string }): ReactNode {
  return (
    <Anchor inherit component={Link} href={`/pipelines/runs/${id}`}>
      {t("log")}
    </Anchor>
  );
}

function StepFailures({
  id,
  isRunning,
}: {
  readonly id: string;
  readonly isRunning: boolean;
}): ReactNode {
  const found = useApiQuery(
    RunDocument,
    { id },
    { refreshMs: isRunning ? RUNNING_REFRESH_MS : undefined },
  );
  return (
    <>
      <ErrorAlert error={found.error} onRetry={found.reload} />
      {found.data?.run?.tasks.map(
        ({ name, error, retryAt }) =>
          error && (
            <div key={name} className="stack">
              <ErrorAlert title={t("stepFailed", { step: stepName(name) })} error={error} />
              {retryAt && <Note>{t("retryAt", { time: seoulTime(retryAt) })}</Note>}
            </div>
          ),
      )}
    </>
  );
}
