import type { Context } from "../../graphql/context.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Bar } from "../history/bar-reader.ts";
import type { Gap } from "../history/gaps.ts";
import type { BarAnswer } from "../history/history.ts";

const MAX_NAMED_GAPS = 5;

/** Says what is doubtful about the bars of one stock that a page shows. */
export function warnAboutBars(
  context: Context,
  code: string,
  answer: BarAnswer,
  shown: readonly Bar[],
): void {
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
  if (gaps.length > 0) context.warn("HISTORY_GAP", describeGaps(code, gaps));
}

/** The source's failure to fill in missing bars is a warning. A fault of our own is thrown. */
export function warnIfIncomplete(context: Context, code: string, failure: Error | undefined): void {
  if (!failure) return;
  if (!(failure instanceof PublicError)) throw failure;
  context.warn(
    "INCOMPLETE_HISTORY",
    `Only the stored bars of ${code} are shown. ${failure.message}`,
  );
}

/** One bar more than the page is read, to learn whether more follow. A gap next to it is the next page's. */
function gapsOnPage({ bars, gaps }: BarAnswer, shown: readonly Bar[]): readonly Gap[] {
  const [first, last] = [shown[0], shown.at(-1)];
  if (bars.length === shown.length) return gaps;
  if (!first || !last) return [];
  if (!first.query.fromEnd) return gaps.filter(({ from }) => from < last.date);
  // Indicators and changes do look back across it.
  return first.details.windowStart ? gaps : gaps.filter(({ to }) => to > first.firstDate);
}

function describeGaps(code: string, gaps: readonly Gap[]): string {
  const days = gaps.reduce((sum, gap) => sum + gap.days, 0);
  const named = gaps
    .slice(-MAX_NAMED_GAPS)
    .map(({ from, to }) => (from === to ? from : `${from} to ${to}`));
  const earlier =
    gaps.length > named.length ? `, and ${gaps.length - named.length} earlier gaps` : "";
  return (
    `${code} has no bars for ${days} trading ${days === 1 ? "day" : "days"}: ${named.join(", ")}${earlier}. ` +
    "It was halted, or its history is incomplete and may hide a split."
  );
}
