import { useComputedColorScheme } from "@mantine/core";
import type { LogicalRange } from "lightweight-charts";
import { type KeyboardEvent, type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { currentLanguage } from "../i18n/language.ts";
import { type CandleChart, createCandleChart } from "./candle-chart.ts";
import { INDICATORS, type Periods } from "./indicators.ts";
import { describeSlot, Legend } from "./legend.tsx";
import { indexOfDay, type Slot, visibleRange } from "./slots.ts";
import { t } from "./texts.ts";

const BARS_MOVED_BY_KEY: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -20,
  PageDown: 20,
  Home: -Infinity,
  End: Infinity,
};

interface Props {
  /** The positions on the time axis. Each is a bar, or a part of a gap in the data. */
  readonly slots: readonly Slot[];
  /** The names of the indicators to draw. */
  readonly shownIndicators: readonly string[];
  readonly periods: Periods;
  /** How many months are visible at first. */
  readonly months: number;
  readonly isLogarithmic: boolean;
  readonly showsTime?: boolean;
  /** A day to highlight. */
  readonly markedDay?: string;
}

/** The candle chart. Its legend shows the bar that the pointer or the arrow keys select. */
export function Candles({
  slots,
  shownIndicators,
  periods,
  months,
  isLogarithmic,
  showsTime = false,
  markedDay,
}: Props): ReactNode {
  const container = useRef<HTMLDivElement>(null);
  const chart = useRef<CandleChart>(null);
  const markedIndex = markedDay ? indexOfDay(slots, markedDay) : -1;
  /** The range to show, until a chart has drawn it. A chart that replaces another keeps its zoom. */
  const zoom = useRef<Record<keyof LogicalRange, number>>(undefined);
  const [hoveredIndex, setHoveredIndex] = useState<number>();
  const themeAndLanguage = `${useComputedColorScheme()} ${currentLanguage()}`;
  const indicators = useMemo(
    () => INDICATORS.filter(({ name }) => shownIndicators.includes(name)),
    [shownIndicators],
  );

  // biome-ignore lint/correctness/useExhaustiveDependencies: the chart reads its colours and language from the page
  useEffect(() => {
    const created = createCandleChart(container.current as HTMLElement, {
      indicators,
      isLogarithmic,
      showsTime,
    });
    created.api.subscribeCrosshairMove(({ logical }) => setHoveredIndex(logical));
    chart.current = created;
    return () => {
      zoom.current ??= created.api.timeScale().getVisibleLogicalRange() ?? undefined;
      created.api.remove();
    };
  }, [indicators, isLogarithmic, showsTime, themeAndLanguage]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: a refresh of the bars must not undo the user's zoom
  useEffect(() => {
    zoom.current = visibleRange(slots, months, markedIndex);
  }, [months, markedDay]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: each new chart needs the bars again
  useEffect(() => {
    chart.current?.show(slots, markedIndex, markedDay);
    if (zoom.current) chart.current?.api.timeScale().setVisibleLogicalRange(zoom.current);
    // The chart applies a range only when it draws its next frame.
    const frame = requestAnimationFrame(() => {
      zoom.current = undefined;
    });
    return () => cancelAnimationFrame(frame);
  }, [
    slots,
    months,
    markedIndex,
    markedDay,
    indicators,
    isLogarithmic,
    showsTime,
    themeAndLanguage,
  ]);

  const clamp = (index: number): number => Math.max(0, Math.min(index, slots.length - 1));
  const index = clamp(hoveredIndex ?? (markedIndex < 0 ? Infinity : markedIndex));
  const slot = slots[index] as Slot;

  function onKeyDown(event: KeyboardEvent): void {
    const offset = BARS_MOVED_BY_KEY[event.key];
    if (!offset || !chart.current) return;
    event.preventDefault();
    const next = clamp(index + offset);
    const { api, moveCrosshairTo } = chart.current;
    const range = api.timeScale().getVisibleLogicalRange();
    const shift = range ? Math.min(0, next - range.from) + Math.max(0, next - range.to) : 0;
    if (range && shift) {
      api.timeScale().setVisibleLogicalRange({ from: range.from + shift, to: range.to + shift });
    }
    moveCrosshairTo(slots[next] as Slot);
    setHoveredIndex(next);
  }

  return (
    <div>
      <Legend
        slot={slot}
        isMarked={index === markedIndex}
        indicators={indicators}
        periods={periods}
      />
      <div
        ref={container}
        className="candles"
        role="slider"
        tabIndex={0}
        aria-label={t("bar")}
        aria-valuemin={0}
        aria-valuemax={slots.length - 1}
        aria-valuenow={index}
        aria-valuetext={describeSlot(slot)}
        onKeyDown={onKeyDown}
      />
    </div>
  );
}
