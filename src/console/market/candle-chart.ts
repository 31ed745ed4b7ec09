import {
  CandlestickSeries,
  createChart,
  HistogramSeries,
  type IChartApi,
  LineSeries,
  LineStyle,
} from "lightweight-charts";
import { compact, number } from "../format.ts";
import type { ChartBar, Indicator } from "./indicators.ts";

const NO_PRICE_LABELS = { priceLineVisible: false, lastValueVisible: false };
const WON = {
  type: "custom",
  formatter: (won: number) => number(Math.round(won)),
  minMove: 1,
} as const;
/** Appended to a hex colour. */
const TRANSLUCENT = "66";

export interface CandleChart {
  readonly api: IChartApi;
  show(bars: readonly ChartBar[]): void;
  pointAt(bar: ChartBar): void;
}

/** Candles, volume and indicators in panes, in the colours that the page has now. */
export function createCandleChart(
  host: HTMLElement,
  indicators: readonly Indicator[],
): CandleChart {
  const style = getComputedStyle(host);
  const [rise, fall, flat, rule] = ["rise", "fall", "flat", "rule"].map((name) =>
    style.getPropertyValue(`--${name}`),
  ) as [string, string, string, string];
  const colorOf = (change: number): string => (change === 0 ? flat : change > 0 ? rise : fall);
  const api = createChart(host, {
    autoSize: true,
    // The logo would inject a style element. The page's footer gives the attribution.
    layout: {
      background: { color: "transparent" },
      textColor: flat,
      fontFamily: style.fontFamily,
      fontSize: 11,
      attributionLogo: false,
      panes: { separatorColor: rule },
    },
    grid: { vertLines: { visible: false }, horzLines: { color: rule } },
    rightPriceScale: { borderVisible: false, entireTextOnly: true },
    timeScale: {
      borderColor: rule,
      fixLeftEdge: true,
      fixRightEdge: true,
      minBarSpacing: 0.05,
      // The plot gets narrower when the price scale appears. That must not hide the newest bars.
      lockVisibleTimeRangeOnResize: true,
    },
    localization: { locale: "en-US", dateFormat: "yyyy-MM-dd" },
    handleScroll: { vertTouchDrag: false },
  });

  // The last close has no label, because users would mistake it for the live price.
  const candles = api.addSeries(CandlestickSeries, { ...NO_PRICE_LABELS, priceFormat: WON });
  candles.priceScale().applyOptions({ scaleMargins: { top: 0.06, bottom: 0.04 } });
  const volumes = api.addSeries(
    HistogramSeries,
    { ...NO_PRICE_LABELS, priceFormat: { ...WON, formatter: compact } },
    1,
  );
  const plots = indicators.flatMap(({ ownPane, guides = [], plots }) => {
    const pane = ownPane ? api.panes().length : 0;
    return plots.map((plot) => {
      const options = { ...NO_PRICE_LABELS, priceFormat: WON };
      const series = plot.color
        ? api.addSeries(
            LineSeries,
            { ...options, color: plot.color, lineWidth: 1, crosshairMarkerVisible: false },
            pane,
          )
        : api.addSeries(HistogramSeries, options, pane);
      for (const price of guides) {
        series.createPriceLine({
          price,
          color: flat,
          lineStyle: LineStyle.Dotted,
          axisLabelVisible: false,
        });
      }
      return { ...plot, series };
    });
  });
  for (const [index, pane] of api.panes().entries()) pane.setStretchFactor(index === 0 ? 4 : 1);

  function show(bars: readonly ChartBar[]): void {
    const colorOfBar = ({ open, close }: ChartBar): string => colorOf(close - (open ?? close));
    candles.setData(
      bars.map((bar) => {
        // A day without trades has only a close, and becomes a grey dash.
        const { date: time, close, final } = bar;
        const color = colorOfBar(bar);
        const prices = {
          open: bar.open ?? close,
          high: bar.high ?? close,
          low: bar.low ?? close,
          close,
        };
        return {
          time,
          ...prices,
          color: final ? color : "transparent",
          borderColor: color,
          wickColor: color,
        };
      }),
    );
    volumes.setData(
      bars.map((bar) => ({
        time: bar.date,
        value: Number(bar.volume),
        color: colorOfBar(bar) + TRANSLUCENT,
      })),
    );
    for (const { series, value: read, color } of plots) {
      series.setData(
        bars.map((bar) => {
          const value = read(bar);
          return value == null
            ? { time: bar.date }
            : { time: bar.date, value, color: color ?? colorOf(value) + TRANSLUCENT };
        }),
      );
    }
  }
  return {
    api,
    show,
    pointAt: ({ close, date }) => api.setCrosshairPosition(close, date, candles),
  };
}
