import { Badge, Group, NativeSelect, Progress } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  BackfillsDocument,
  CompletenessDocument,
  PipelinesDocument,
  type RunStatus,
  RunsDocument,
} from "../../sdk/index.ts";
import { useApiQuery, usePagedQuery } from "../api/requests.ts";
import { useCanRead } from "../api/viewer.ts";
import { ListTable } from "../components/data-table.tsx";
import { EmptyState, Page, Panel } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { formatNumber, formatRatioAsPercent } from "../format.ts";
import { PipelinePanel } from "./pipeline-panel.tsx";
import { runColumns } from "./run-columns.tsx";
import { StatusBadge } from "./status-badge.tsx";
import { t } from "./texts.ts";

const AUTO_REFRESH = { refreshMs: 2000 };
const STATUSES: readonly RunStatus[] = ["RUNNING", "SUCCEEDED", "FAILED", "CANCELLED", "SKIPPED"];

export function PipelinesPage(): ReactNode {
  const pipelines = useApiQuery(PipelinesDocument, {}, AUTO_REFRESH);
  const mayReadMarket = useCanRead("market");
  return (
    <Page title={t("pipelines")}>
      <QueryResult query={pipelines}>
        {(data) =>
          data.pipelines.length === 0 ? (
            <EmptyState>{t("noPipelines")}</EmptyState>
          ) : (
            <div className="pipelines">
              {data.pipelines.map((pipeline) => (
                <PipelinePanel key={pipeline.name} {...pipeline} />
              ))}
            </div>
          )
        }
      </QueryResult>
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
  const runs = usePagedQuery(
    RunsDocument,
    { pipeline, status, first: 10 },
    (data) => data.runs,
    AUTO_REFRESH,
  );
  return (
    <Panel
      title={t("history")}
      headerRight={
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
        list={runs}
        columns={runColumns()}
        empty={pipeline || status ? t("noRunMatches") : t("noRuns")}
      />
    </Panel>
  );
}

/** Shows, for each day, how many of the listed stocks have a bar. A day passes at 95% or more. */
function Completeness(): ReactNode {
  const days = usePagedQuery(
    CompletenessDocument,
    { first: 10 },
    (data) => data.completeness,
    AUTO_REFRESH,
  );
  return (
    <Panel title={t("completeness")}>
      <ListTable
        list={days}
        empty={t("noCompleteness")}
        columns={[
          { title: t("day"), cell: ({ date }) => date },
          {
            title: t("withBar"),
            cell: (day) =>
              progressBar(day.share, day.passed ? "teal" : "red", formatRatioAsPercent(day.share)),
          },
          {
            title: t("check"),
            cell: ({ passed }) => (
              <Badge color={passed ? "teal" : "red"}>{passed ? t("passed") : t("failed")}</Badge>
            ),
          },
          { title: t("listed"), kind: "numeric", cell: ({ listed }) => formatNumber(listed) },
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
  const backfills = usePagedQuery(
    BackfillsDocument,
    { first: 10 },
    (data) => data.backfills,
    AUTO_REFRESH,
  );
  return (
    <Panel title={t("backfills")}>
      <ListTable
        list={backfills}
        empty={t("noBackfills")}
        columns={[
          { title: t("pipeline"), cell: ({ pipeline }) => pipeline },
          { title: t("range"), cell: ({ from, to }) => t("fromTo", { from, to }) },
          {
            title: t("daysDone"),
            cell: ({ doneDays, totalDays }) =>
              progressBar(
                doneDays / (totalDays || 1),
                "teal",
                t("daysDoneOf", { doneDays, totalDays }),
              ),
          },
          { title: t("status"), cell: ({ status }) => <StatusBadge status={status} /> },
        ]}
      />
    </Panel>
  );
}

function progressBar(ratio: number, color: string, label: string): ReactNode {
  return (
    <Group gap="xs" wrap="nowrap">
      <Progress value={100 * ratio} color={color} w={56} aria-hidden />
      {label}
    </Group>
  );
}
