import { useComputedColorScheme } from "@mantine/core";
import type { LogicalRange } from "lightweight-charts";
import { type KeyboardEvent, type ReactNode, useEffect, useMemo, useRef, useState } from "react";
import { Mark } from "../components/mark.tsx";
import { number } from "../format.ts";
import { type CandleChart, createCandleChart } from "./candle-chart.ts";
import { type ChartBar, INDICATORS } from "./indicators.ts";
import { Provisional } from "./marks.tsx";

const STEPS: Readonly<Record<string, number>> = {
  ArrowLeft: -1,
  ArrowRight: 1,
  PageUp: -20,
  PageDown: 20,
  Home: -Infinity,
  End: Infinity,
};

interface Props {
  readonly bars: readonly ChartBar[];
  readonly shown: readonly string[];
}

/** The candle chart. Its legend shows the bar that the pointer or the arrow keys select. */
export function Candles({ bars, shown }: Props): ReactNode {
  const host = useRef<HTMLDivElement>(null);
  const chart = useRef<CandleChart>(null);
  const zoom = useRef<LogicalRange>(null);
  const [pointed, setPointed] = useState<number>();
  const scheme = useComputedColorScheme();
  const indicators = useMemo(() => INDICATORS.filter(({ name }) => shown.includes(name)), [shown]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: the chart reads the scheme's colours from the page
  useEffect(() => {
    const created = createCandleChart(host.current as HTMLElement, indicators);
    created.api.subscribeCrosshairMove(({ logical }) => setPointed(logical));
    chart.current = created;
    return () => {
      zoom.current = created.api.timeScale().getVisibleLogicalRange();
      created.api.remove();
    };
  }, [indicators, scheme]);

  // biome-ignore lint/correctness/useExhaustiveDependencies: each new chart needs the bars again
  useEffect(() => {
    chart.current?.show(bars);
    if (zoom.current) chart.current?.api.timeScale().setVisibleLogicalRange(zoom.current);
    zoom.current = null;
  }, [bars, indicators, scheme]);

  const clamp = (index: number): number => Math.max(0, Math.min(index, bars.length - 1));
  const index = clamp(pointed ?? Infinity);
  const bar = bars[index] as ChartBar;

  function step(event: KeyboardEvent): void {
    const by = STEPS[event.key];
    if (!by || !chart.current) return;
    event.preventDefault();
    const next = clamp(index + by);
    const { api, pointAt } = chart.current;
    const range = api.timeScale().getVisibleLogicalRange();
    const shift = range ? Math.min(0, next - range.from) + Math.max(0, next - range.to) : 0;
    if (range && shift) {
      api.timeScale().setVisibleLogicalRange({ from: range.from + shift, to: range.to + shift });
    }
    pointAt(bars[next] as ChartBar);
    setPointed(next);
  }

  const barValues = {
    Open: bar.open,
    High: bar.high,
    Low: bar.low,
    Close: bar.close,
    Volume: bar.volume,
  };
  return (
    <div>
      <div className="legend" data-testid="legend">
        <b>{bar.date}</b>
        {Object.entries(barValues).map(([label, value]) => (
          <span key={label}>
            {label} <b>{number(value)}</b>
          </span>
        ))}
        {!bar.final && <Provisional />}
        {bar.volume === "0" && (
          <Mark why="Nothing traded, so there is only a close.">No trade</Mark>
        )}
      </div>
      <div className="legend">
        {indicators
          .flatMap(({ plots }) => plots)
          .map(({ label, color, value }) => (
            <span key={label}>
              <i style={{ background: color ?? "var(--flat)" }} />
              {label} <b>{number(value(bar))}</b>
            </span>
          ))}
      </div>
      <div
        ref={host}
        className="candles"
        role="slider"
        tabIndex={0}
        aria-label="Bar"
        aria-valuemin={0}
        aria-valuemax={bars.length - 1}
        aria-valuenow={index}
        aria-valuetext={`${bar.date}, close ${number(bar.close)}`}
        onKeyDown={step}
      />
    </div>
  );
}
