// The page of one pipeline run: its tasks and its log.
import { Group, NativeSelect, Text } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  RunCancelDocument,
  RunDocument,
  type RunFragment,
  RunLogsDocument,
  type RunQuery,
  RunRetryDocument,
  WatchRunDocument,
} from "../../sdk/index.ts";
import { useApiMutation, useApiQuery, usePagedQuery } from "../api/requests.ts";
import { useSubscription } from "../api/streams.ts";
import { ActionButton } from "../components/action-button.tsx";
import { DataTable, ListTable } from "../components/data-table.tsx";
import { EmptyState, Note, Page, Panel } from "../components/panel.tsx";
import { ErrorAlert, QueryResult, WarningAlert } from "../components/query-result.tsx";
import { formatDuration, seoulDateTime, seoulTime } from "../format.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import { runColumns } from "./run-columns.tsx";
import { adminScopeOf } from "./scope.ts";
import { StatusBadge } from "./status-badge.tsx";
import { TaskGraph } from "./task-graph.tsx";
import { t } from "./texts.ts";

const LEVEL_COLORS: Readonly<Record<string, string>> = { WARN: "orange", ERROR: "red" };

export function RunPage({ id }: { readonly id: string }): ReactNode {
  // The page also polls, because the stream ends with the run and someone may retry it later.
  const found = useApiQuery(RunDocument, { id }, { refreshMs: 3000 });
  const run = found.data?.run;
  return (
    <Page title={run?.pipeline ?? t("run")}>
      {run?.status === "RUNNING" && <RunSubscription id={id} onChange={found.reload} />}
      <QueryResult query={found}>
        {() =>
          run ? (
            <>
              <Progress run={run} />
              <Attempts run={run} />
              <Log run={run} />
            </>
          ) : (
            <EmptyState>{t("noSuchRun")}</EmptyState>
          )
        }
      </QueryResult>
    </Page>
  );
}

function RunSubscription({
  id,
  onChange,
}: {
  readonly id: string;
  readonly onChange: () => void;
}): null {
  useSubscription(WatchRunDocument, { id }, onChange);
  return null;
}

function Progress({ run }: { readonly run: NonNullable<RunQuery["run"]> }): ReactNode {
  const { id, status, message, trigger, startedAt, finishedAt, definition } = run;
  const cancel = useApiMutation(RunCancelDocument);
  const retry = useApiMutation(RunRetryDocument);
  // A pipeline's `subject` is the module that it belongs to, such as `market`.
  const buttonProps = { requiredScope: adminScopeOf(definition.subject), size: "xs" } as const;
  return (
    <Panel
      title={t("progress")}
      headerRight={
        <>
          {status === "RUNNING" && (
            <ActionButton
              {...buttonProps}
              loading={cancel.isPending}
              onClick={() => cancel.mutate({ id })}
            >
              {t("cancel")}
            </ActionButton>
          )}
          {(status === "FAILED" || status === "CANCELLED") && (
            <ActionButton
              {...buttonProps}
              variant="filled"
              loading={retry.isPending}
              onClick={() => retry.mutate({ id })}
            >
              {t("retry")}
            </ActionButton>
          )}
        </>
      }
    >
      <Group gap="xs">
        <output aria-label={t("runStatus")}>
          <StatusBadge status={status} />
        </output>
        <Note>
          {[
            t("runFor", { date: run.date }),
            t("triggeredBy", { trigger: t(`trigger.${trigger}`).toLowerCase() }),
            t("startedAt", { time: seoulDateTime(startedAt) }),
            finishedAt && t("tookTime", { duration: formatDuration(startedAt, finishedAt) }),
          ]
            .filter(Boolean)
            .join(" · ")}
        </Note>
      </Group>
      <ErrorAlert error={cancel.error ?? retry.error} />
      {message &&
        (status === "FAILED" ? (
          <ErrorAlert error={{ message }} />
        ) : (
          <WarningAlert>{message}</WarningAlert>
        ))}
      <TaskGraph pipeline={run.pipeline} tasks={definition.tasks} states={run.tasks} />
      {run.triggered.length > 0 && <Note>{t("itStarted")}</Note>}
      <DataTable rows={run.triggered} columns={runColumns()} />
    </Panel>
  );
}

function Attempts({ run }: { readonly run: RunFragment }): ReactNode {
  const attempts = run.tasks.flatMap(({ name, retryAt, attempts }) =>
    attempts.map((attempt, index) => ({
      ...attempt,
      name,
      ordinal: index + 1,
      retryAt: index === attempts.length - 1 && retryAt,
    })),
  );
  return (
    <Panel title={t("attempts")}>
      <DataTable
        rows={attempts}
        empty={t("noAttempts")}
        columns={[
          { title: t("task"), cell: ({ name }) => name },
          { title: t("attempt"), kind: "numeric", cell: ({ ordinal }) => ordinal },
          { title: t("started"), cell: ({ startedAt }) => seoulDateTime(startedAt) },
          {
            title: t("took"),
            kind: "numeric",
            cell: ({ startedAt, finishedAt }) => formatDuration(startedAt, finishedAt),
          },
          { title: t("worker"), cell: ({ worker }) => worker },
          {
            title: t("failure"),
            kind: "prose",
            cell: ({ error, retryAt }) =>
              error && (
                <>
                  <ServerMessage
                    of={{ code: error.code, message: `${error.code}: ${error.message}` }}
                  />
                  {retryAt && ` ${t("nextAttempt", { time: seoulDateTime(retryAt) })}`}
                </>
              ),
          },
        ]}
      />
    </Panel>
  );
}

function Log({ run: { id, tasks } }: { readonly run: RunFragment }): ReactNode {
  const [task, setTask] = useState<string>();
  const lines = usePagedQuery(RunLogsDocument, { id, task, first: 200 }, (data) => data.run?.logs, {
    refreshMs: 2000,
  });
  return (
    <Panel
      title={t("log")}
      headerRight={
        <NativeSelect
          size="xs"
          aria-label={t("task")}
          data={[{ value: "", label: t("everyTask") }, ...tasks.map(({ name }) => name)]}
          onChange={({ target }) => setTask(target.value || undefined)}
        />
      }
    >
      <ListTable
        list={lines}
        empty={t("noLog")}
        columns={[
          { title: t("time"), cell: ({ time }) => seoulTime(time) },
          {
            title: t("level"),
            cell: ({ level }) => (
              <Text span inherit c={LEVEL_COLORS[level] ?? "dimmed"}>
                {level}
              </Text>
            ),
          },
          { title: t("task"), cell: (line) => line.task },
          { title: t("message"), kind: "prose", cell: ({ message }) => message },
        ]}
      />
    </Panel>
  );
}
