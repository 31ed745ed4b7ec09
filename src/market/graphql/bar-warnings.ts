import type { Context } from "../../graphql/context.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Bar } from "../history/bar-reader.ts";
import type { Gap } from "../history/gaps.ts";
import type { BarAnswer } from "../history/history.ts";

const MAX_LISTED_GAPS = 5;

/** Adds a warning for each problem with the bars on one stock's page. */
export function warnAboutBars(
  context: Context,
  code: string,
  answer: BarAnswer,
  shown: readonly Bar[],
): void {
  // `suspected` lists the days on which a split or a similar event seems to have happened.
  const { failure, suspected } = answer;
  warnIfIncomplete(context, code, failure);
  if (suspected.length > 0) {
    context.warn(
      "SUSPECTED_EVENT",
      `The bars of ${code} are not adjusted for a suspected event on ${suspected.join(", ")}.`,
    );
  }
  if (shown.some(({ query, basis }) => !query.adjusted && basis !== "RAW")) {
    context.warn(
      "NOT_RAW",
      `Some bars of ${code} came adjusted and are shown as they came; see \`basis\`.`,
    );
  }
  const gaps = gapsOnPage(answer, shown);
  if (gaps.length > 0) {
    const causes = "It was halted, or its history is incomplete and may hide a split.";
    context.warn("HISTORY_GAP", `${describeMissingDays(code, gaps)} ${causes}`);
  }
}

/** Warns if the source failed to supply missing bars. An internal error is thrown instead. */
export function warnIfIncomplete(context: Context, code: string, failure: Error | undefined): void {
  if (!failure) return;
  if (!(failure instanceof PublicError)) throw failure;
  context.warn(
    "INCOMPLETE_HISTORY",
    `Only the stored bars of ${code} are shown. ${failure.message}`,
  );
}

/**
 * The gaps (trading days without a bar) that belong to this page. One extra bar is read to learn
 * whether more pages follow, and a gap next to that bar belongs to the next page.
 */
export function gapsOnPage({ bars, gaps }: BarAnswer, shown: readonly Bar[]): readonly Gap[] {
  const [first, last] = [shown[0], shown.at(-1)];
  if (bars.length === shown.length) return gaps;
  if (!first || !last) return [];
  if (!first.query.fromEnd) return gaps.filter(({ from }) => from < last.date);
  // Indicators and changes use earlier bars, so for them a gap before the page matters too.
  // `windowStart` is set when the request selects such values.
  return first.details.windowStart ? gaps : gaps.filter(({ to }) => to > first.firstDate);
}

export function describeMissingDays(code: string, gaps: readonly Gap[]): string {
  const days = gaps.reduce((sum, gap) => sum + gap.days, 0);
  const listed = gaps
    .slice(-MAX_LISTED_GAPS)
    .map(({ from, to }) => (from === to ? from : `${from} to ${to}`));
  const earlier =
    gaps.length > listed.length ? `, and ${gaps.length - listed.length} earlier gaps` : "";
  return `${code} has no bars for ${days} trading ${days === 1 ? "day" : "days"}: ${listed.join(", ")}${earlier}.`;
}
