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
import { number, share } from "../format.ts";
import { PipelinePanel } from "./pipeline-panel.tsx";
import { runColumns } from "./run-columns.tsx";
import { StatusBadge } from "./status-badge.tsx";
import { t } from "./texts.ts";

const LIVE = { refreshMs: 2000 };
const STATUSES: readonly RunStatus[] = ["RUNNING", "SUCCEEDED", "FAILED", "CANCELLED", "SKIPPED"];

export function PipelinesPage(): ReactNode {
  const pipelines = useData(PipelinesDocument, {}, LIVE);
  const mayReadMarket = useReadable("market");
  return (
    <Page title={t("pipelines")}>
      <Answer of={pipelines}>
        {(data) =>
          data.pipelines.length === 0 ? (
            <Empty>{t("noPipelines")}</Empty>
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
      title={t("history")}
      aside={
        <>
          <NativeSelect
            size="xs"
            aria-label={t("pipeline")}
            data={[{ value: "", label: t("everyPipeline") }, ...pipelines]}
            onChange={({ target }) => setPipeline(target.value || undefined)}
          />
          <NativeSelect
            size="xs"
            aria-label={t("status")}
            data={[
              { value: "", label: t("anyStatus") },
              ...STATUSES.map((value) => ({ value, label: t(`status.${value}`) })),
            ]}
            onChange={({ target }) => setStatus((target.value as RunStatus) || undefined)}
          />
        </>
      }
    >
      <ListTable
        of={runs}
        columns={runColumns()}
        empty={pipeline || status ? t("noRunMatches") : t("noRuns")}
      />
    </Panel>
  );
}

function Completeness(): ReactNode {
  const days = useList(CompletenessDocument, { first: 10 }, (data) => data.completeness, LIVE);
  return (
    <Panel title={t("completeness")}>
      <ListTable
        of={days}
        empty={t("noCompleteness")}
        columns={[
          { title: t("day"), cell: ({ date }) => date },
          {
            title: t("withBar"),
            cell: (day) => meter(day.share, day.passed ? "teal" : "red", share(day.share)),
          },
          {
            title: t("check"),
            cell: ({ passed }) => (
              <Badge color={passed ? "teal" : "red"}>{passed ? t("passed") : t("failed")}</Badge>
            ),
          },
          { title: t("listed"), kind: "numeric", cell: ({ listed }) => number(listed) },
          {
            title: t("missing"),
            kind: "prose",
            cell: ({ missing }) =>
              missing.length === 0 ? (
                t("none")
              ) : (
                <details>
                  <summary>{t("stocks", { count: missing.length })}</summary>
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
    <Panel title={t("backfills")}>
      <ListTable
        of={backfills}
        empty={t("noBackfills")}
        columns={[
          { title: t("pipeline"), cell: ({ pipeline }) => pipeline },
          { title: t("range"), cell: ({ from, to }) => t("fromTo", { from, to }) },
          {
            title: t("daysDone"),
            cell: ({ doneDays, totalDays }) =>
              meter(doneDays / (totalDays || 1), "teal", t("daysDoneOf", { doneDays, totalDays })),
          },
          { title: t("status"), cell: ({ status }) => <StatusBadge status={status} /> },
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
