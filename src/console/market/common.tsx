// Small components that many pages share: amounts, percentages, stock links and status badges.
import { Anchor } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import type { Market, QuoteFragment, StockNameFragment } from "../../sdk/index.ts";
import type { StreamState } from "../api/streams.ts";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { formatAmount, formatNumber, formatSignedPercent, seoulDateTime } from "../format.ts";
import { translateMessage } from "../messages/translate-message.ts";
import { t } from "./texts.ts";

export const MARKETS: readonly Market[] = ["KOSPI", "KOSDAQ", "KONEX"];

export const marketName = (market: Market): string => t(`market.${market}`);

/** A rounded sum of won. Pointing at it shows every digit. */
export function Amount({ of }: { readonly of: Parameters<typeof formatAmount>[0] }): ReactNode {
  return <span title={formatNumber(of)}>{formatAmount(of)}</span>;
}

/** The class that colours a change: red for a rise and blue for a fall, as in Korea. */
export const changeColorClass = (change: number | null | undefined): string | undefined =>
  change ? (change > 0 ? "rise" : "fall") : undefined;

export function Percent({ of }: { readonly of: number | null | undefined }): ReactNode {
  return <span className={changeColorClass(of)}>{formatSignedPercent(of)}</span>;
}

export function SimulatedBadge(): ReactNode {
  return (
    <TooltipBadge color="grape" tooltip={t("simulatedTooltip")}>
      {t("simulated")}
    </TooltipBadge>
  );
}

export function ProvisionalBadge(): ReactNode {
  return <TooltipBadge tooltip={t("provisionalTooltip")}>{t("provisional")}</TooltipBadge>;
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
  readonly problem: StreamState<unknown>["problem"];
}

/** Shows a badge for each reason why a value may not be real or current. */
export function FreshnessBadges({ of, problem }: FreshnessProps): ReactNode {
  const { source, via, stale, timestamp, session } = of;
  const when = seoulDateTime(timestamp);
  if (via === "STORED") {
    return (
      <>
        {source === "SIMULATED" && <SimulatedBadge />}
        <TooltipBadge tooltip={t("storedTooltip", { when })}>
          {t("stored", { date: when.slice(0, 10) })}
        </TooltipBadge>
      </>
    );
  }
  return (
    <>
      {source === "SIMULATED" && <SimulatedBadge />}
      {stale && <TooltipBadge tooltip={t("staleTooltip", { when })}>{t("stale")}</TooltipBadge>}
      {session === "AFTER_MARKET" && (
        <TooltipBadge tooltip={t("afterMarketTooltip")}>{t("afterMarket")}</TooltipBadge>
      )}
      {problem && (
        <TooltipBadge tooltip={translateMessage(problem).text}>{t("notLive")}</TooltipBadge>
      )}
      {via === "POLL" && (
        <TooltipBadge color="gray" tooltip={t("polledTooltip")}>
          {t("polled")}
        </TooltipBadge>
      )}
    </>
  );
}
