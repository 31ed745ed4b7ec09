import {
  CandlestickSeries,
  createChart,
  HistogramSeries,
  type IChartApi,
  LineSeries,
  LineStyle,
  PriceScaleMode,
  type UTCTimestamp,
} from "lightweight-charts";
import { formatNumber } from "../format.ts";
import { currentLanguage } from "../i18n/language.ts";
import { type Band, bandPainter } from "./bands.ts";
import type { Indicator } from "./indicators.ts";
import type { ChartBar, Slot } from "./slots.ts";
import { t } from "./texts.ts";

const NO_PRICE_LABELS = { priceLineVisible: false, lastValueVisible: false };
const WON_FORMAT = {
  type: "custom",
  formatter: (won: number) => formatNumber(Math.round(won)),
  minMove: 1,
} as const;
/** Appended to a hex colour. */
const TRANSLUCENT_ALPHA = "66";

export interface CandleChart {
  readonly api: IChartApi;
  /**
   * `slots` are the positions on the time axis: bars, or parts of a gap (trading days without a
   * bar). `markedIndex` is the slot of a day to highlight, or -1.
   */
  show(slots: readonly Slot[], markedIndex: number, markedDay?: string): void;
  moveCrosshairTo(slot: Slot): void;
}

interface Settings {
  readonly indicators: readonly Indicator[];
  readonly isLogarithmic: boolean;
  readonly showsTime: boolean;
}

/**
 * Draws candles, volume and indicators inside `container`, in the colours of the current theme. A
 * pane is one of the plots that are stacked above each other.
 */
export function createCandleChart(
  container: HTMLElement,
  { indicators, isLogarithmic, showsTime }: Settings,
): CandleChart {
  const locale = currentLanguage();
  const style = getComputedStyle(container);
  const [rise, fall, muted, border, accent] = ["rise", "fall", "muted", "border", "accent"].map(
    (name) => style.getPropertyValue(`--${name}`),
  ) as [string, string, string, string, string];
  const colorOf = (change: number): string => (change === 0 ? muted : change > 0 ? rise : fall);
  const api = createChart(container, {
    autoSize: true,
    // The logo would inject a style element. The page's footer gives the attribution.
    layout: {
      background: { color: "transparent" },
      textColor: muted,
      fontFamily: style.fontFamily,
      fontSize: 11,
      attributionLogo: false,
      panes: { separatorColor: border },
    },
    grid: { vertLines: { visible: false }, horzLines: { color: border } },
    rightPriceScale: { borderVisible: false, entireTextOnly: true },
    timeScale: {
      borderColor: border,
      timeVisible: showsTime,
      secondsVisible: false,
      fixLeftEdge: true,
      fixRightEdge: true,
      minBarSpacing: 0.05,
      // The plot gets narrower when the price scale appears. That must not hide the newest bars.
      lockVisibleTimeRangeOnResize: true,
    },
    localization: { locale, dateFormat: "yyyy-MM-dd" },
    handleScroll: { vertTouchDrag: false },
  });

  // The last close has no label, because users would mistake it for the live price.
  const candles = api.addSeries(CandlestickSeries, { ...NO_PRICE_LABELS, priceFormat: WON_FORMAT });
  candles.priceScale().applyOptions({
    scaleMargins: { top: 0.08, bottom: 0.04 },
  });
  const shortNumber = new Intl.NumberFormat(locale, {
    notation: "compact",
    maximumSignificantDigits: 4,
    useGrouping: true,
  });
  const volumes = api.addSeries(
    HistogramSeries,
    { ...NO_PRICE_LABELS, priceFormat: { ...WON_FORMAT, formatter: shortNumber.format } },
    1,
  );
  const plots = indicators.flatMap(({ ownPane, guideLines = [], plots }) => {
    const pane = ownPane ? api.panes().length : 0;
    // After a crash the lower Bollinger band nears or passes 0. A log scale that made room for it
    // would flatten the candles.
    const isOnLogScale = isLogarithmic && !ownPane;
    return plots.map((plot) => {
      const options = {
        ...NO_PRICE_LABELS,
        priceFormat: WON_FORMAT,
        ...(isOnLogScale && { autoscaleInfoProvider: () => null }),
      };
      const series = plot.color
        ? api.addSeries(
            LineSeries,
            { ...options, color: plot.color, lineWidth: 1, crosshairMarkerVisible: false },
            pane,
          )
        : api.addSeries(HistogramSeries, options, pane);
      for (const price of guideLines) {
        series.createPriceLine({
          price,
          color: muted,
          lineStyle: LineStyle.Dotted,
          axisLabelVisible: false,
        });
      }
      return { ...plot, series };
    });
  });
  let bands: readonly Band[] = [];
  for (const [index, pane] of api.panes().entries()) {
    pane.setStretchFactor(index === 0 ? 4 : 1);
    // Only prices get the log scale. It is set this late, because a new pane copies the first one's.
    const isLogPane = isLogarithmic && index === 0;
    pane
      .priceScale("right")
      .applyOptions({ mode: isLogPane ? PriceScaleMode.Logarithmic : PriceScaleMode.Normal });
    pane.attachPrimitive(
      bandPainter(api, () => bands, index === 0 ? `11px ${style.fontFamily}` : undefined),
    );
  }

  function show(slots: readonly Slot[], markedIndex: number, markedDay = ""): void {
    bands = gapBands(slots, muted);
    if (markedIndex >= 0) {
      bands = [
        ...bands,
        { from: markedIndex, to: markedIndex, label: markedDay, color: accent },
      ].sort((a, b) => a.from - b.from);
    }
    /** A slot without a value has only its time, which leaves it empty. */
    const pointsOf = <Point>(read: (bar: ChartBar, index: number) => Point) =>
      slots.map(({ time, bar }, index) => ({
        time: time as UTCTimestamp,
        ...(bar && read(bar, index)),
      }));
    const colorOfBar = ({ open, close }: ChartBar): string => colorOf(close - (open ?? close));
    candles.setData(
      pointsOf((bar) => {
        // A day without trades has only a close, and becomes a grey dash.
        const { close, final } = bar;
        const color = colorOfBar(bar);
        return {
          open: bar.open ?? close,
          high: bar.high ?? close,
          low: bar.low ?? close,
          close,
          color: final ? color : "transparent",
          borderColor: color,
          wickColor: color,
        };
      }),
    );
    volumes.setData(
      pointsOf((bar) => ({
        value: Number(bar.volume),
        color: colorOfBar(bar) + TRANSLUCENT_ALPHA,
      })),
    );
    for (const { series, value: read, color } of plots) {
      series.setData(
        pointsOf((bar, index) => {
          const value = read(bar);
          if (value == null) return undefined;
          if (!color) return { value, color: colorOf(value) + TRANSLUCENT_ALPHA };
          // The library joins a point to the next value, however far away, in the point's colour.
          const next = slots[index + 1];
          const endsLine = next !== undefined && (!next.bar || read(next.bar) == null);
          return { value, color: endsLine ? "transparent" : color };
        }),
      );
    }
  }

  function moveCrosshairTo({ time, bar }: Slot): void {
    if (bar) {
      api.setCrosshairPosition(bar.close, time as UTCTimestamp, candles);
    } else {
      api.clearCrosshairPosition();
    }
  }
  return { api, show, moveCrosshairTo };
}

function gapBands(slots: readonly Slot[], color: string): Band[] {
  const bands = new Map<object, Band>();
  for (const [index, { gap }] of slots.entries()) {
    if (!gap) continue;
    const from = bands.get(gap)?.from ?? index;
    bands.set(gap, { from, to: index, label: t("missingDays", { count: gap.days }), color });
  }
  return [...bands.values()];
}
