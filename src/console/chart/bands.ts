import type {
  IChartApi,
  IPanePrimitive,
  IPrimitivePaneRenderer,
  Logical,
} from "lightweight-charts";

/** A shaded range of the time axis, such as a gap in the data or a highlighted day. */
export interface Band {
  /** `from` and `to` are indices of positions on the time axis. Both are included. */
  readonly from: number;
  readonly to: number;
  readonly label: string;
  /** Six hex digits. */
  readonly color: string;
}

/** Appended to a hex colour. */
const FAINT_ALPHA = "2b";
const MIN_WIDTH = 3;
const LABEL_BASELINE = 12;

/** Draws translucent bands across a pane. With a `font`, it also writes their labels. */
export function bandPainter(
  chart: IChartApi,
  bands: () => readonly Band[],
  font?: string,
): IPanePrimitive {
  const draw: IPrimitivePaneRenderer["draw"] = (target) =>
    target.useMediaCoordinateSpace(({ context, mediaSize }) => {
      const axis = chart.timeScale();
      const xOf = (position: number): number => axis.logicalToCoordinate(position as Logical) ?? 0;
      const slotWidth = xOf(1) - xOf(0);
      let lastLabelRight = -Infinity;
      for (const { from, to, label, color } of bands()) {
        const middle = (xOf(from) + xOf(to)) / 2;
        const width = Math.max(MIN_WIDTH, (to - from + 1) * slotWidth);
        if (middle + width / 2 < 0 || middle - width / 2 > mediaSize.width) continue;
        context.fillStyle = color + FAINT_ALPHA;
        context.fillRect(middle - width / 2, 0, width, mediaSize.height);
        if (!font) continue;
        context.font = font;
        const labelWidth = context.measureText(label).width;
        const left = Math.max(0, Math.min(middle - labelWidth / 2, mediaSize.width - labelWidth));
        if (left < lastLabelRight) continue;
        context.fillStyle = color;
        context.fillText(label, left, LABEL_BASELINE);
        lastLabelRight = left + labelWidth;
      }
    });
  const views = [{ zOrder: () => "normal" as const, renderer: () => ({ draw }) }];
  return { paneViews: () => views };
}
