import { Badge, type MantineColor } from "@mantine/core";
import type { ReactNode } from "react";
import type { RunStatus, TaskStatus } from "../../sdk/index.ts";
import { t } from "./texts.ts";

const COLORS: Readonly<Record<RunStatus | TaskStatus, MantineColor>> = {
  SUCCEEDED: "teal",
  RUNNING: "cyan",
  QUEUED: "cyan",
  RETRYING: "orange",
  FAILED: "red",
  UPSTREAM_FAILED: "orange",
  PENDING: "gray",
  SKIPPED: "gray",
  CANCELLED: "gray",
};

export function StatusBadge({ status }: { readonly status: RunStatus | TaskStatus }): ReactNode {
  return <Badge color={COLORS[status]}>{t(`status.${status}`)}</Badge>;
}
