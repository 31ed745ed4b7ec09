import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { Facts, Note, Panel } from "../components/panel.tsx";
import { number } from "../format.ts";
import { t } from "./texts.ts";

/** Partial results are shown, because the other metrics matter most when one cannot be read. */
export const LIVE = { refreshMs: 2000, partial: true };

interface Props {
  readonly title: string;
  readonly aside?: ReactNode;
  readonly of: Readonly<Record<string, ReactNode>> | null;
  readonly absent?: string;
}

export function Metrics({ title, aside, of, absent = t("unreadable") }: Props): ReactNode {
  return (
    <Panel title={title} aside={aside}>
      {of ? <Facts of={of} /> : <Note>{absent}</Note>}
    </Panel>
  );
}

/** Shows a count that should be zero, and highlights it when it is not. */
export function ProblemCount({ count }: { readonly count: number | null | undefined }): ReactNode {
  return count ? <Badge color="orange">{number(count)}</Badge> : number(count);
}
