// Compares a file's bars with the stored ones, to notice a file of the wrong index.
import type { Database } from "../../../platform/database/database.ts";
import { addDays, type Day, dayNumber } from "../../../platform/dates.ts";
import { INDEX_CODES, type IndexBar, type IndexCode } from "../../index-types.ts";
import { readIndexBars } from "../../indices/read-bars.ts";
import { FileError } from "../file-error.ts";
import type { Report } from "../report.ts";

/**
 * A file may differ on this many days, for example because its last row was fetched before the
 * market closed.
 */
const MAX_DIFFERING_DAYS = 3;
/** One close may equal that of another index by chance. */
const MIN_EQUAL_DAYS = 2;
/**
 * The greatest ratio between two closes of one index that are at most `days` calendar days apart.
 * Sorted by `days`.
 */
const MAX_MOVES = [
  { days: 0, ratio: 1.15 },
  { days: 1, ratio: 1.2 },
  { days: 7, ratio: 1.4 },
  { days: 31, ratio: 2 },
] as const;
const COMPARED_DAYS = Math.max(...MAX_MOVES.map(({ days }) => days));
const ADVICE = "Check --index; if the stored bars are the wrong ones, pass --replace.";

/**
 * Throws if the stored bars contradict the file. Otherwise returns the bars to store, without the
 * few that differ from a stored one.
 *
 * @param bars Oldest first.
 */
export async function withoutContradictions(
  db: Pick<Database, "select">,
  code: IndexCode,
  bars: readonly IndexBar[],
  report: Report,
): Promise<IndexBar[]> {
  const [first, last] = [bars[0], bars.at(-1)];
  if (!first || !last) return [];
  const range = {
    from: addDays(first.date, -COMPARED_DAYS),
    to: addDays(last.date, COMPARED_DAYS),
  };
  const storedCloses = async (index: IndexCode): Promise<Map<Day, number>> => {
    const stored = await readIndexBars(db, { code: index, ...range, simulated: false });
    return new Map(stored.filter(({ final }) => final).map(({ date, close }) => [date, close]));
  };
  for (const other of INDEX_CODES.filter((index) => index !== code)) {
    assertNotEqualTo(other, await storedCloses(other), code, bars);
  }

  const stored = await storedCloses(code);
  const differs = ({ date, close }: IndexBar): boolean => (stored.get(date) ?? close) !== close;
  const differing = bars.filter(differs);
  const [example] = differing;
  const difference =
    example &&
    `On ${example.date} the file has ${example.close}, and ${stored.get(example.date)} is stored.`;
  if (differing.length > MAX_DIFFERING_DAYS) {
    throw new FileError(
      `The file contradicts ${differing.length} stored closes of ${code}. ${difference} ${ADVICE}`,
    );
  }
  for (const bar of [...differing, first, last]) assertNear(bar, stored, code);
  if (difference) {
    const days = differing.map(({ date }) => date).join(", ");
    report.warn(
      `The stored bars of ${days} differ, and are kept; --replace stores the file's. ${difference}`,
    );
  }
  return bars.filter((bar) => !differs(bar));
}

function assertNotEqualTo(
  other: IndexCode,
  closes: ReadonlyMap<Day, number>,
  code: IndexCode,
  bars: readonly IndexBar[],
): void {
  const shared = bars.filter(({ date }) => closes.has(date));
  const equal = shared.filter(({ date, close }) => closes.get(date) === close).length;
  if (equal >= Math.min(MIN_EQUAL_DAYS, bars.length) && equal * 2 > shared.length) {
    throw new FileError(
      `The file's closes are those stored for ${other}, not for ${code}. ${ADVICE}`,
    );
  }
}

/** Throws if the index cannot have moved between a bar and the stored closes around it. */
function assertNear(bar: IndexBar, stored: ReadonlyMap<Day, number>, code: IndexCode): void {
  for (const [date, close] of stored) {
    const distance = Math.abs(dayNumber(date) - dayNumber(bar.date));
    const maxRatio = MAX_MOVES.find(({ days }) => distance <= days)?.ratio;
    if (maxRatio && Math.max(close / bar.close, bar.close / close) > maxRatio) {
      throw new FileError(
        `The file has ${bar.close} on ${bar.date}, but ${code} closed at ${close} on ${date}. ${ADVICE}`,
      );
    }
  }
}
