import { useComputedColorScheme } from "@mantine/core";
import { AreaSeries, createChart, type IChartApi, LineSeries } from "lightweight-charts";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { formatAmount, formatAxisAmount, formatDecimal } from "../format.ts";
import { currentLanguage } from "../i18n/language.ts";
import type { Report } from "./paging.ts";
import { t } from "./texts.ts";

type Point = Report["equity"][number];

const NO_PRICE_LABELS = { priceLineVisible: false, lastValueVisible: false };
/** Appended to a hex colour. */
const TRANSLUCENT_ALPHA = "44";

interface Props {
  readonly equity: readonly Point[];
  readonly benchmarkName: string | undefined;
}

/** The daily value beside the benchmark, and the drawdown under them. */
export function EquityChart({ equity, benchmarkName }: Props): ReactNode {
  const container = useRef<HTMLDivElement>(null);
  const [hoveredIndex, setHoveredIndex] = useState<number>();
  const themeAndLanguage = `${useComputedColorScheme()} ${currentLanguage()}`;
  // biome-ignore lint/correctness/useExhaustiveDependencies: the chart reads its colours and language from the page
  useEffect(() => {
    const chart = drawChart(container.current as HTMLElement, equity);
    chart.subscribeCrosshairMove(({ logical }) => setHoveredIndex(logical));
    return () => chart.remove();
  }, [equity, themeAndLanguage]);
  const point = equity[hoveredIndex ?? -1] ?? equity.at(-1);
  const hasBenchmark = equity.some(({ benchmark }) => benchmark !== null);
  return (
    <div>
      <div className="legend">
        <b>{point?.date}</b>
        <span>
          <i style={{ background: "var(--accent)" }} />
          {t("strategy")} <b>{formatAmount(point?.value)}</b>
        </span>
        {hasBenchmark && (
          <span>
            <i style={{ background: "var(--muted)" }} />
            {benchmarkName} <b>{formatAmount(point?.benchmark)}</b>
          </span>
        )}
        <span>
          <i style={{ background: "var(--fall)" }} />
          {t("drawdown")} <b>{formatDrawdown(point?.drawdownPercent ?? 0)}</b>
        </span>
      </div>
      <div ref={container} className="equity-chart" role="img" aria-label={t("equity")} />
    </div>
  );
}

/** The API gives a drawdown as a positive number. */
export const formatDrawdown = (percent: number): string => `${formatDecimal(-percent || 0)}%`;

function drawChart(container: HTMLElement, equity: readonly Point[]): IChartApi {
  const style = getComputedStyle(container);
  const color = (name: string): string => style.getPropertyValue(`--${name}`);
  const chart = createChart(container, {
    autoSize: true,
    // The logo would inject a style element. The page's footer gives the attribution.
    layout: {
      background: { color: "transparent" },
      textColor: color("muted"),
      fontFamily: style.fontFamily,
      fontSize: 11,
      attributionLogo: false,
      panes: { separatorColor: color("border") },
    },
    grid: { vertLines: { visible: false }, horzLines: { color: color("border") } },
    rightPriceScale: { borderVisible: false, entireTextOnly: true },
    timeScale: {
      borderColor: color("border"),
      fixLeftEdge: true,
      fixRightEdge: true,
      minBarSpacing: 0.01,
      lockVisibleTimeRangeOnResize: true,
    },
    localization: { locale: currentLanguage(), dateFormat: "yyyy-MM-dd" },
    // The mouse wheel scrolls the page and does not zoom, because there is more content below the
    // chart.
    handleScroll: { vertTouchDrag: false, mouseWheel: false },
    handleScale: { mouseWheel: false },
  });
  const wonSeriesOptions = {
    ...NO_PRICE_LABELS,
    priceFormat: { type: "custom", formatter: formatAxisAmount, minMove: 1 },
  } as const;
  chart.addSeries(LineSeries, { ...wonSeriesOptions, color: color("muted"), lineWidth: 1 }).setData(
    equity.map(({ date: time, benchmark }, index) => {
      // The library joins a point to the next value, however far away, in the point's colour.
      const endsLine = equity[index + 1]?.benchmark === null;
      if (benchmark === null) return { time };
      return { time, value: benchmark, ...(endsLine && { color: "transparent" }) };
    }),
  );
  const values = chart.addSeries(LineSeries, {
    ...wonSeriesOptions,
    color: color("accent"),
    lineWidth: 2,
  });
  values.setData(equity.map(({ date, value }) => ({ time: date, value })));
  const drawdowns = chart.addSeries(
    AreaSeries,
    {
      ...NO_PRICE_LABELS,
      priceFormat: {
        type: "custom",
        formatter: (value: number) => formatDrawdown(-value),
        minMove: 0.01,
      },
      invertFilledArea: true,
      lineColor: color("fall"),
      lineWidth: 1,
      topColor: color("fall") + TRANSLUCENT_ALPHA,
      bottomColor: color("fall") + TRANSLUCENT_ALPHA,
    },
    1,
  );
  drawdowns.setData(equity.map((point) => ({ time: point.date, value: -point.drawdownPercent })));
  drawdowns.priceScale().applyOptions({ scaleMargins: { top: 0, bottom: 0.1 } });
  chart.panes()[0]?.setStretchFactor(3);
  chart.panes()[1]?.setStretchFactor(1);
  chart.timeScale().fitContent();
  return chart;
}
