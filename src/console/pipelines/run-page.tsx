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
import { useAction, useData, useList } from "../api/requests.ts";
import { useEvents } from "../api/streams.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Answer, Caution, Failure } from "../components/answer.tsx";
import { DataTable, ListTable } from "../components/data-table.tsx";
import { Empty, Note, Page, Panel } from "../components/panel.tsx";
import { duration, seoulDateTime, seoulTime } from "../format.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import { runColumns } from "./run-columns.tsx";
import { adminScopeOf } from "./scope.ts";
import { StatusBadge } from "./status-badge.tsx";
import { TaskGraph } from "./task-graph.tsx";
import { t } from "./texts.ts";

const LEVEL_COLORS: Readonly<Record<string, string>> = { WARN: "orange", ERROR: "red" };

export function RunPage({ id }: { readonly id: string }): ReactNode {
  // The page also polls, because the stream ends with the run and someone may retry it later.
  const found = useData(RunDocument, { id }, { refreshMs: 3000 });
  const run = found.data?.run;
  return (
    <Page title={run?.pipeline ?? t("run")}>
      {run?.status === "RUNNING" && <Follow id={id} onChange={found.reload} />}
      <Answer of={found}>
        {() =>
          run ? (
            <>
              <Progress run={run} />
              <Attempts run={run} />
              <Log run={run} />
            </>
          ) : (
            <Empty>{t("noSuchRun")}</Empty>
          )
        }
      </Answer>
    </Page>
  );
}

function Follow({ id, onChange }: { readonly id: string; readonly onChange: () => void }): null {
  useEvents(WatchRunDocument, { id }, onChange);
  return null;
}

function Progress({ run }: { readonly run: NonNullable<RunQuery["run"]> }): ReactNode {
  const { id, status, message, trigger, startedAt, finishedAt, definition } = run;
  const cancel = useAction(RunCancelDocument);
  const retry = useAction(RunRetryDocument);
  const button = { needs: adminScopeOf(definition.subject), size: "xs" } as const;
  return (
    <Panel
      title={t("progress")}
      aside={
        <>
          {status === "RUNNING" && (
            <ActionButton
              {...button}
              loading={cancel.isPending}
              onClick={() => cancel.mutate({ id })}
            >
              {t("cancel")}
            </ActionButton>
          )}
          {(status === "FAILED" || status === "CANCELLED") && (
            <ActionButton
              {...button}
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
            finishedAt && t("tookTime", { duration: duration(startedAt, finishedAt) }),
          ]
            .filter(Boolean)
            .join(" · ")}
        </Note>
      </Group>
      <Failure error={cancel.error ?? retry.error} />
      {message &&
        (status === "FAILED" ? <Failure error={{ message }} /> : <Caution>{message}</Caution>)}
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
            cell: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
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
  const lines = useList(RunLogsDocument, { id, task, first: 200 }, (data) => data.run?.logs, {
    refreshMs: 2000,
  });
  return (
    <Panel
      title={t("log")}
      aside={
        <NativeSelect
          size="xs"
          aria-label={t("task")}
          data={[{ value: "", label: t("everyTask") }, ...tasks.map(({ name }) => name)]}
          onChange={({ target }) => setTask(target.value || undefined)}
        />
      }
    >
      <ListTable
        of={lines}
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
