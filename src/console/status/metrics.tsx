import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import { Facts, Note, Panel } from "../components/panel.tsx";
import { number } from "../format.ts";

/** The part that can still be read matters most when another cannot. */
export const LIVE = { refreshMs: 2000, partial: true };

interface Props {
  readonly title: string;
  readonly aside?: ReactNode;
  readonly of: Readonly<Record<string, ReactNode>> | null;
  readonly absent?: string;
}

export function Metrics({ title, aside, of, absent = "It could not be read." }: Props): ReactNode {
  return (
    <Panel title={title} aside={aside}>
      {of ? <Facts of={of} /> : <Note>{absent}</Note>}
    </Panel>
  );
}

/** A count that should be zero. */
export function Trouble({ count }: { readonly count: number | null | undefined }): ReactNode {
  return count ? <Badge color="orange">{number(count)}</Badge> : number(count);
}
