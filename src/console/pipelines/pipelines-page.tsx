import { Badge, Group, NativeSelect, Progress } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  BackfillsDocument,
  CompletenessDocument,
  PipelinesDocument,
  type RunStatus,
  RunsDocument,
} from "../../sdk/index.ts";
import { useData, useList } from "../api/requests.ts";
import { useReadable } from "../api/viewer.ts";
import { Answer } from "../components/answer.tsx";
import { ListTable } from "../components/data-table.tsx";
import { Empty, Page, Panel } from "../components/panel.tsx";
import { count, number, share, words } from "../format.ts";
import { PipelinePanel } from "./pipeline-panel.tsx";
import { RUN_COLUMNS } from "./run-columns.tsx";
import { StatusBadge } from "./status-badge.tsx";

const LIVE = { refreshMs: 2000 };
const STATUSES: readonly RunStatus[] = ["RUNNING", "SUCCEEDED", "FAILED", "CANCELLED", "SKIPPED"];

export function PipelinesPage(): ReactNode {
  const pipelines = useData(PipelinesDocument, {}, LIVE);
  const mayReadMarket = useReadable("market");
  return (
    <Page title="Pipelines">
      <Answer of={pipelines}>
        {(data) =>
          data.pipelines.length === 0 ? (
            <Empty>This key may read none of the pipelines on this server.</Empty>
          ) : (
            <div className="pipelines">
              {data.pipelines.map((pipeline) => (
                <PipelinePanel key={pipeline.name} {...pipeline} />
              ))}
            </div>
          )
        }
      </Answer>
      <History pipelines={pipelines.data?.pipelines.map(({ name }) => name) ?? []} />
      <div className="columns">
        {mayReadMarket && <Completeness />}
        <Backfills />
      </div>
    </Page>
  );
}

function History({ pipelines }: { readonly pipelines: readonly string[] }): ReactNode {
  const [pipeline, setPipeline] = useState<string>();
  const [status, setStatus] = useState<RunStatus>();
  const runs = useList(RunsDocument, { pipeline, status, first: 10 }, (data) => data.runs, LIVE);
  return (
    <Panel
      title="Run history"
      aside={
        <>
          <NativeSelect
            size="xs"
            aria-label="Pipeline"
            data={[{ value: "", label: "Every pipeline" }, ...pipelines]}
            onChange={({ target }) => setPipeline(target.value || undefined)}
          />
          <NativeSelect
            size="xs"
            aria-label="Status"
            data={[
              { value: "", label: "Any status" },
              ...STATUSES.map((value) => ({ value, label: words(value) })),
            ]}
            onChange={({ target }) => setStatus((target.value as RunStatus) || undefined)}
          />
        </>
      }
    >
      <ListTable
        of={runs}
        columns={RUN_COLUMNS}
        empty={
          pipeline || status ? "No run matches." : "Nothing has run yet. Start a pipeline above."
        }
      />
    </Panel>
  );
}

function Completeness(): ReactNode {
  const days = useList(CompletenessDocument, { first: 10 }, (data) => data.completeness, LIVE);
  return (
    <Panel title="Completeness by day">
      <ListTable
        of={days}
        empty="Each ingestion checks how many listed stocks have a bar. None has yet."
        columns={[
          { title: "Day", cell: ({ date }) => date },
          {
            title: "With a bar",
            cell: (day) => meter(day.share, day.passed ? "teal" : "red", share(day.share)),
          },
          {
            title: "Check",
            cell: ({ passed }) => (
              <Badge color={passed ? "teal" : "red"}>{passed ? "Passed" : "Failed"}</Badge>
            ),
          },
          { title: "Listed", kind: "numeric", cell: ({ listed }) => number(listed) },
          {
            title: "Missing",
            kind: "prose",
            cell: ({ missing }) =>
              missing.length === 0 ? (
                "None"
              ) : (
                <details>
                  <summary>{count(missing.length, "stock")}</summary>
                  {missing.join(", ")}
                </details>
              ),
          },
        ]}
      />
    </Panel>
  );
}

function Backfills(): ReactNode {
  const backfills = useList(BackfillsDocument, { first: 10 }, (data) => data.backfills, LIVE);
  return (
    <Panel title="Backfills">
      <ListTable
        of={backfills}
        empty="A backfill runs a pipeline for each day of a range. None has been started."
        columns={[
          { title: "Pipeline", cell: ({ pipeline }) => pipeline },
          { title: "Range", cell: ({ from, to }) => `${from} to ${to}` },
          {
            title: "Days done",
            cell: ({ doneDays, totalDays }) =>
              meter(doneDays / (totalDays || 1), "teal", `${doneDays} of ${totalDays}`),
          },
          { title: "Status", cell: ({ status }) => <StatusBadge status={status} /> },
        ]}
      />
    </Panel>
  );
}

function meter(part: number, color: string, label: string): ReactNode {
  return (
    <Group gap="xs" wrap="nowrap">
      <Progress value={100 * part} color={color} w={56} aria-hidden />
      {label}
    </Group>
  );
}
