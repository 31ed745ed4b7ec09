import { Anchor } from "@mantine/core";
import { Link } from "wouter";
import type { RunSummaryFragment } from "../../sdk/index.ts";
import type { Column } from "../components/data-table.tsx";
import { duration, seoulDateTime, words } from "../format.ts";
import { StatusBadge } from "./status-badge.tsx";

export const runPath = (id: string): string => `/pipelines/runs/${id}`;

export const RUN_COLUMNS: readonly Column<RunSummaryFragment>[] = [
  {
    title: "Run",
    cell: ({ id, pipeline }) => (
      <Anchor inherit component={Link} href={runPath(id)}>
        {pipeline}
      </Anchor>
    ),
  },
  { title: "Day", cell: ({ date }) => date },
  { title: "Status", cell: ({ status }) => <StatusBadge status={status} /> },
  { title: "Trigger", cell: ({ trigger }) => words(trigger) },
  { title: "Started", cell: ({ startedAt }) => seoulDateTime(startedAt) },
  {
    title: "Took",
    kind: "numeric",
    cell: ({ startedAt, finishedAt }) => duration(startedAt, finishedAt),
  },
  { title: "Message", kind: "prose", cell: ({ message }) => message },
];
