// The columns of a table of pipeline runs.
import { Anchor } from "@mantine/core";
import { Link } from "wouter";
import type { RunSummaryFragment } from "../../sdk/index.ts";
import type { Column } from "../components/data-table.tsx";
import { formatDuration, seoulDateTime } from "../format.ts";
import { StatusBadge } from "./status-badge.tsx";
import { t } from "./texts.ts";

export const runPath = (id: string): string => `/pipelines/runs/${id}`;

export const runColumns = (): Column<RunSummaryFragment>[] => [
  {
    title: t("run"),
    cell: ({ id, pipeline }) => (
      <Anchor inherit component={Link} href={runPath(id)}>
        {pipeline}
      </Anchor>
    ),
  },
  { title: t("day"), cell: ({ date }) => date },
  { title: t("status"), cell: ({ status }) => <StatusBadge status={status} /> },
  { title: t("trigger"), cell: ({ trigger }) => t(`trigger.${trigger}`) },
  { title: t("started"), cell: ({ startedAt }) => seoulDateTime(startedAt) },
  {
    title: t("took"),
    kind: "numeric",
    cell: ({ startedAt, finishedAt }) => formatDuration(startedAt, finishedAt),
  },
  { title: t("message"), kind: "prose", cell: ({ message }) => message },
];
