import { eq } from "drizzle-orm";
import type { Database } from "../../../platform/database/database.ts";
import { adjustmentEvents } from "../../history/tables.ts";
import type { FileRange } from "../file-range.ts";

const MAX_LISTED_EVENTS = 10;

/**
 * Adds to each file's warnings the suspected events (price jumps that may be splits) of its stocks
 * and days.
 */
export async function warnOfSuspectedEvents(
  db: Database,
  fileRanges: ReadonlyMap<{ warnings: string[] }, FileRange>,
): Promise<void> {
  const rows = await db
    .select()
    .from(adjustmentEvents)
    .where(eq(adjustmentEvents.status, "SUSPECTED"))
    .orderBy(adjustmentEvents.date, adjustmentEvents.code);
  for (const [{ warnings }, { codes, from, to }] of fileRanges) {
    const events = rows.filter(
      ({ code, date }) => date >= from && date <= to && codes.includes(code),
    );
    for (const { code, date, factor } of events.slice(0, MAX_LISTED_EVENTS)) {
      warnings.push(
        `Suspected event: on ${date} the price of ${code} goes to ${factor?.toPrecision(3)} times the close before, and no ` +
          "base price proves why. Earlier bars are not adjusted until `adjustmentSet` gives the factor.",
      );
    }
    if (events.length > MAX_LISTED_EVENTS) {
      warnings.push(
        `${events.length - MAX_LISTED_EVENTS} more suspected events are in \`adjustments\`.`,
      );
    }
  }
}
