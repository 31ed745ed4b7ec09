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
import { duration, seoulDateTime, seoulTime, words } from "../format.ts";
import { RUN_COLUMNS } from "./run-columns.tsx";
import { adminScopeOf } from "./scope.ts";
import { StatusBadge } from "./status-badge.tsx";
import { TaskGraph } from "./task-graph.tsx";

const LEVEL_COLORS: Readonly<Record<string, string>> = { WARN: "orange", ERROR: "red" };

export function RunPage({ id }: { readonly id: string }): ReactNode {
  // The page also polls, because the stream ends with the run and someone may retry it later.
  const found = useData(RunDocument, { id }, { refreshMs: 3000 });
  const run = found.data?.run;
  return (
    <Page title={run?.pipeline ?? "Run"}>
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
            <Empty>There is no such run. Old runs are pruned.</Empty>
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
      title="Progress"
      aside={
        <>
          {status === "RUNNING" && (
            <ActionButton
              {...button}
              loading={cancel.isPending}
              onClick={() => cancel.mutate({ id })}
            >
              Cancel
            </ActionButton>
          )}
          {(status === "FAILED" || status === "CANCELLED") && (
            <ActionButton
              {...button}
              variant="filled"
              loading={retry.isPending}
              onClick={() => retry.mutate({ id })}
            >
              Retry
            </ActionButton>
          )}
        </>
      }
    >
      <Group gap="xs">
        <output aria-label="Status of the run">
          <StatusBadge status={status} />
        </output>
        <Note>
          {[
            `For ${run.date}`,
            `trigger: ${words(trigger).toLowerCase()}`,
            `started ${seoulDateTime(startedAt)}`,
            finishedAt && `took ${duration(startedAt, finishedAt)}`,
          ]
            .filter(Boolean)
            .join(" · ")}
        </Note>
      </Group>
      <Failure error={cancel.error ?? retry.error} />
      {message &&
        (status === "FAILED" ? <Failure error={{ message }} /> : <Caution>{message}</Caution>)}
      <TaskGraph tasks={definition.tasks} states={run.tasks} />
      {run.triggered.length > 0 && <Note>It started:</Note>}
      <DataTable rows={run.triggered} columns={RUN_COLUMNS} />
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
    <Panel title="Attempts">
      <DataTable
        rows={attempts}
        empty="No task has been attempted."
        columns={[
          { title: "Task", cell: ({ name }) => name },
          { title: "Attempt", kind: "numeric", cell: ({ ordinal }) => ordinal },
          { title: "Started", cell: ({ startedAt }) => seoulDateTime(startedAt) },
          {
            title: "Took",
            kind: "numeric",
            cell: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
          },
          { title: "Worker", cell: ({ worker }) => worker },
          {
            title: "Failure",
            kind: "prose",
            cell: ({ error, retryAt }) =>
              error &&
              `${error.code}: ${error.message}${retryAt ? ` Next attempt at ${seoulDateTime(retryAt)}.` : ""}`,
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
      title="Log"
      aside={
        <NativeSelect
          size="xs"
          aria-label="Task"
          data={[{ value: "", label: "Every task" }, ...tasks.map(({ name }) => name)]}
          onChange={({ target }) => setTask(target.value || undefined)}
        />
      }
    >
      <ListTable
        of={lines}
        empty="Nothing has been logged."
        columns={[
          { title: "KST", cell: ({ time }) => seoulTime(time) },
          {
            title: "Level",
            cell: ({ level }) => (
              <Text span inherit c={LEVEL_COLORS[level] ?? "dimmed"}>
                {level}
              </Text>
            ),
          },
          { title: "Task", cell: (line) => line.task },
          { title: "Message", kind: "prose", cell: ({ message }) => message },
        ]}
      />
    </Panel>
  );
}
