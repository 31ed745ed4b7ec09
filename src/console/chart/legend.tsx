import type { ReactNode } from "react";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { formatNumber } from "../format.ts";
import { ProvisionalBadge } from "../market/common.tsx";
import type { Indicator, Periods } from "./indicators.ts";
import type { Slot } from "./slots.ts";
import { t } from "./texts.ts";

const VALUES = ["open", "high", "low", "close", "volume"] as const;

interface Props {
  /** The selected position on the time axis. */
  readonly slot: Slot;
  /** Whether it is the highlighted day, from the screen or alert that linked here. */
  readonly isMarked: boolean;
  readonly indicators: readonly Indicator[];
  readonly periods: Periods;
}

/** The values of one bar, or the days of a gap (trading days that have no bar). */
export function Legend({ slot, isMarked, indicators, periods }: Props): ReactNode {
  const { bar } = slot;
  return (
    <>
      <div className="legend" data-testid="legend">
        <b>{bar ? bar.date : describeSlot(slot)}</b>
        {bar &&
          VALUES.map((name) => (
            <span key={name}>
              {t(`value.${name}`)} <b>{formatNumber(bar[name])}</b>
            </span>
          ))}
        {bar?.final === false && <ProvisionalBadge />}
        {bar?.volume === "0" && (
          <TooltipBadge tooltip={t("noTradeTooltip")}>{t("noTrade")}</TooltipBadge>
        )}
        {isMarked && (
          <TooltipBadge color="teal" tooltip={t("markedTooltip")}>
            {t("marked")}
          </TooltipBadge>
        )}
      </div>
      <div className="legend">
        {indicators
          .flatMap(({ plots }) => plots)
          .map(({ label, color, value }) => (
            <span key={label(periods) + color}>
              <i style={{ background: color ?? "var(--muted)" }} />
              {label(periods)} <b>{formatNumber(bar && value(bar))}</b>
            </span>
          ))}
      </div>
    </>
  );
}

export const describeSlot = ({ bar, gap }: Slot): string =>
  bar
    ? t("barSummary", { date: bar.date, close: formatNumber(bar.close) })
    : t("gap", { count: gap.days, from: gap.from, to: gap.to });
