import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { LabeledValues, Note, Panel } from "../components/panel.tsx";
import { formatNumber } from "../format.ts";
import { t } from "./texts.ts";

/** Partial results are shown, because the other metrics matter most when one cannot be read. */
export const AUTO_REFRESH = { refreshMs: 2000, partial: true };

interface Props {
  readonly title: string;
  readonly headerRight?: ReactNode;
  readonly values: Readonly<Record<string, ReactNode>> | null;
  readonly emptyText?: string;
}

export function MetricsPanel({
  title,
  headerRight,
  values,
  emptyText = t("unreadable"),
}: Props): ReactNode {
  return (
    <Panel title={title} headerRight={headerRight}>
      {values ? <LabeledValues values={values} /> : <Note>{emptyText}</Note>}
    </Panel>
  );
}

/** Shows a count that should be zero, and highlights it when it is not. */
export function ProblemCount({ count }: { readonly count: number | null | undefined }): ReactNode {
  return count ? <Badge color="orange">{formatNumber(count)}</Badge> : formatNumber(count);
}
