import { Anchor } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { QuoteFragment, StockNameFragment } from "../../sdk/index.ts";
import type { Latest } from "../api/streams.ts";
import { Mark } from "../components/mark.tsx";
import { seoulDateTime, signedPercent } from "../format.ts";

/** The class that colours a change: red for a rise and blue for a fall, as in Korea. */
export const directionOf = (change: number | null | undefined): string | undefined =>
  change ? (change > 0 ? "rise" : "fall") : undefined;

export function Percent({ of }: { readonly of: number | null | undefined }): ReactNode {
  return <span className={directionOf(of)}>{signedPercent(of)}</span>;
}

export function Simulated(): ReactNode {
  return (
    <Mark color="grape" why="Invented by the simulator. Never trade on it.">
      Simulated
    </Mark>
  );
}

export function Provisional(): ReactNode {
  return <Mark why="The day's figures may still change.">Provisional</Mark>;
}

export function StockLink({
  stock,
}: {
  readonly stock: Pick<StockNameFragment, "code" | "name">;
}): ReactNode {
  return (
    <Anchor component={Link} href={`/stocks/${stock.code}`} className="stock" inherit>
      <span lang="ko">{stock.name}</span> <small>{stock.code}</small>
    </Anchor>
  );
}

interface FreshnessProps {
  readonly of: Pick<QuoteFragment, "source" | "via" | "stale" | "timestamp"> &
    Partial<Pick<QuoteFragment, "session">>;
  readonly problem: Latest<unknown>["problem"];
}

/** Every reason not to take a value for a real and current one. */
export function Freshness({ of, problem }: FreshnessProps): ReactNode {
  const { source, via, stale, timestamp, session } = of;
  const when = seoulDateTime(timestamp);
  if (via === "STORED") {
    return (
      <>
        {source === "SIMULATED" && <Simulated />}
        <Mark why={`No live price is to be had. This is the last stored close, of ${when}.`}>
          Stale · close of {when.slice(0, 10)}
        </Mark>
      </>
    );
  }
  return (
    <>
      {source === "SIMULATED" && <Simulated />}
      {stale && (
        <Mark why={`The source is failing. This is the last value known, of ${when}.`}>Stale</Mark>
      )}
      {session === "AFTER_MARKET" && (
        <Mark why="This price may differ from the official close of 15:30.">After-market</Mark>
      )}
      {problem && <Mark why={problem.message}>Not live</Mark>}
      {via === "POLL" && (
        <Mark color="gray" why="Asked for at intervals, so changes in between are not seen.">
          Polled
        </Mark>
      )}
    </>
  );
}
