import { Anchor } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Market, QuoteFragment, StockNameFragment } from "../../sdk/index.ts";
import type { Latest } from "../api/streams.ts";
import { Mark } from "../components/mark.tsx";
import { amount, number, seoulDateTime, signedPercent } from "../format.ts";
import { explain } from "../messages/explain.ts";
import { t } from "./texts.ts";

export const MARKETS: readonly Market[] = ["KOSPI", "KOSDAQ", "KONEX"];

export const marketName = (market: Market): string => t(`market.${market}`);

/** A rounded sum of won. Pointing at it shows every digit. */
export function Amount({ of }: { readonly of: Parameters<typeof amount>[0] }): ReactNode {
  return <span title={number(of)}>{amount(of)}</span>;
}

/** The class that colours a change: red for a rise and blue for a fall, as in Korea. */
export const directionOf = (change: number | null | undefined): string | undefined =>
  change ? (change > 0 ? "rise" : "fall") : undefined;

export function Percent({ of }: { readonly of: number | null | undefined }): ReactNode {
  return <span className={directionOf(of)}>{signedPercent(of)}</span>;
}

export function Simulated(): ReactNode {
  return (
    <Mark color="grape" why={t("simulatedWhy")}>
      {t("simulated")}
    </Mark>
  );
}

export function Provisional(): ReactNode {
  return <Mark why={t("provisionalWhy")}>{t("provisional")}</Mark>;
}

/** With a `date`, the stock's chart marks that day. */
export function StockLink({
  stock,
  date,
}: {
  readonly date?: string | null;
  readonly stock: Pick<StockNameFragment, "code" | "name">;
}): ReactNode {
  return (
    <Anchor
      component={Link}
      href={`/stocks/${stock.code}${date ? `?date=${date}` : ""}`}
      className="stock"
      inherit
    >
      <span lang="ko">{stock.name}</span> <small>{stock.code}</small>
    </Anchor>
  );
}

interface FreshnessProps {
  readonly of: Pick<QuoteFragment, "source" | "via" | "stale" | "timestamp"> &
    Partial<Pick<QuoteFragment, "session">>;
  readonly problem: Latest<unknown>["problem"];
}

/** Shows a badge for each reason why a value may not be real or current. */
export function Freshness({ of, problem }: FreshnessProps): ReactNode {
  const { source, via, stale, timestamp, session } = of;
  const when = seoulDateTime(timestamp);
  if (via === "STORED") {
    return (
      <>
        {source === "SIMULATED" && <Simulated />}
        <Mark why={t("storedWhy", { when })}>{t("stored", { date: when.slice(0, 10) })}</Mark>
      </>
    );
  }
  return (
    <>
      {source === "SIMULATED" && <Simulated />}
      {stale && <Mark why={t("staleWhy", { when })}>{t("stale")}</Mark>}
      {session === "AFTER_MARKET" && <Mark why={t("afterMarketWhy")}>{t("afterMarket")}</Mark>}
      {problem && <Mark why={explain(problem).text}>{t("notLive")}</Mark>}
      {via === "POLL" && (
        <Mark color="gray" why={t("polledWhy")}>
          {t("polled")}
        </Mark>
      )}
    </>
  );
}
