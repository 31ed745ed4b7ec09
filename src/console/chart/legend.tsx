import type { ReactNode } from "react";
import { Mark } from "../components/mark.tsx";
import { number } from "../format.ts";
import { Provisional } from "../market/marks.tsx";
import type { Indicator, Periods } from "./indicators.ts";
import type { Slot } from "./slots.ts";
import { t } from "./texts.ts";

const VALUES = ["open", "high", "low", "close", "volume"] as const;

interface Props {
  readonly slot: Slot;
  readonly isMarked: boolean;
  readonly indicators: readonly Indicator[];
  readonly periods: Periods;
}

/** The values of one bar, or the days of a gap. */
export function Legend({ slot, isMarked, indicators, periods }: Props): ReactNode {
  const { bar } = slot;
  return (
    <>
      <div className="legend" data-testid="legend">
        <b>{bar ? bar.date : describeSlot(slot)}</b>
        {bar &&
          VALUES.map((name) => (
            <span key={name}>
              {t(`value.${name}`)} <b>{number(bar[name])}</b>
            </span>
          ))}
        {bar?.final === false && <Provisional />}
        {bar?.volume === "0" && <Mark why={t("noTradeWhy")}>{t("noTrade")}</Mark>}
        {isMarked && (
          <Mark color="teal" why={t("markedWhy")}>
            {t("marked")}
          </Mark>
        )}
      </div>
      <div className="legend">
        {indicators
          .flatMap(({ plots }) => plots)
          .map(({ label, color, value }) => (
            <span key={label(periods) + color}>
              <i style={{ background: color ?? "var(--flat)" }} />
              {label(periods)} <b>{number(bar && value(bar))}</b>
            </span>
          ))}
      </div>
    </>
  );
}

export const describeSlot = ({ bar, gap }: Slot): string =>
  bar
    ? t("barSummary", { date: bar.date, close: number(bar.close) })
    : t("gap", { count: gap.days, from: gap.from, to: gap.to });
