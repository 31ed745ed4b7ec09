import type { MinuteBarsQuery, StockChartQuery } from "../../sdk/index.ts";
import { seoulDateTime } from "../format.ts";

type Bars = NonNullable<StockChartQuery["stock"]>["bars"];
type MinuteBar = NonNullable<NonNullable<MinuteBarsQuery["stock"]>["minuteBars"]>[number];
type StoredBar = Bars["nodes"][number];

/** A range of trading days without bars. */
export type Gap = Bars["gaps"][number];

/** A minute bar has no indicators. Its `date` includes the time of day. */
export type ChartBar = Pick<
  StoredBar,
  "date" | "open" | "high" | "low" | "close" | "volume" | "final"
> &
  Partial<StoredBar>;

/**
 * One position on the time axis: a bar, or a part of a gap. `time` is in seconds, shifted so that
 * formatting it as UTC gives the time in Seoul.
 */
export type Slot =
  | { readonly time: number; readonly bar: ChartBar; readonly gap?: undefined }
  | { readonly time: number; readonly bar?: undefined; readonly gap: Gap };

/** A longer gap is drawn shortened, so that it does not push the bars out of view. */
const MAX_GAP_SLOTS = 8;
const SEOUL_OFFSET_SECONDS = 9 * 3600;

const secondsOf = (dayOrInstant: string): number => Date.parse(dayOrInstant) / 1000;

/** Lays out the bars, with empty slots where trading days are missing between two of them. */
export function slotsOf({ nodes, gaps }: Pick<Bars, "nodes" | "gaps">, daysPerBar: number): Slot[] {
  return nodes.flatMap((bar, index) => {
    const before = nodes[index - 1];
    const gap = before && gaps.find(({ from, to }) => from > before.date && to < bar.firstDate);
    return [...(gap ? gapSlots(gap, daysPerBar) : []), { time: secondsOf(bar.date), bar }];
  });
}

function gapSlots(gap: Gap, daysPerBar: number): Slot[] {
  const length = Math.min(Math.ceil(gap.days / daysPerBar), MAX_GAP_SLOTS);
  // The chart needs a different time for each slot.
  return Array.from({ length }, (_, index) => ({ time: secondsOf(gap.from) + index, gap }));
}

export const minuteSlotsOf = (bars: readonly MinuteBar[]): Slot[] =>
  bars.map(({ timestamp, ...prices }) => ({
    time: secondsOf(timestamp) + SEOUL_OFFSET_SECONDS,
    bar: { ...prices, date: seoulDateTime(timestamp).slice(0, 16), final: true },
  }));

/** The position of the bar that covers a day, or -1. */
export const indexOfDay = (slots: readonly Slot[], day: string): number =>
  slots.findIndex(({ bar }) => bar?.firstDate && bar.firstDate <= day && day <= bar.date);

const MIN_VISIBLE_SLOTS = 20;
/** This fraction of the view lies after a marked day, to show what happened next. */
const FRACTION_AFTER_MARK = 0.25;

/** The positions to show: the last `months`, moved back if that leaves out the marked position. */
export function visibleRange(
  slots: readonly Slot[],
  months: number,
  markedIndex: number,
): { from: number; to: number } {
  const last = slots.length - 1;
  if (months === Infinity) return { from: 0, to: last };
  const startBefore = (end: number): number => {
    const start = new Date((slots[end]?.time ?? 0) * 1000);
    start.setUTCMonth(start.getUTCMonth() - months);
    const first = slots.findIndex(({ time }) => time * 1000 > start.getTime());
    return Math.max(0, Math.min(first, end + 1 - MIN_VISIBLE_SLOTS));
  };
  const from = startBefore(last);
  if (markedIndex < 0 || markedIndex >= from) return { from, to: last };
  const width = Math.max(MIN_VISIBLE_SLOTS, markedIndex - startBefore(markedIndex), last - from);
  // Near the start of the history, the rest of the view lies after the mark.
  const to = Math.min(last, Math.max(width, markedIndex + Math.ceil(width * FRACTION_AFTER_MARK)));
  return { from: Math.max(0, to - width), to };
}
