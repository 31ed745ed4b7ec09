import type { Database } from "../../../platform/database/database.ts";
import type { Day } from "../../../platform/dates.ts";
import type { FileSpan } from "../file-span.ts";

const MAX_LISTED_EVENTS = 10;

/** Adds to each file's warnings the suspected events that lie within its span. */
export async function warnOfSuspectedEvents(
  db: Database,
  spans: ReadonlyMap<{ warnings: string[] }, FileSpan>,
): Promise<void> {
  const { rows } = await db.$client.query<{ code: string; date: Day; factor: number }>(
    `select code, to_char(date, 'YYYY-MM-DD') as date, factor from adjustment_events
     where status = 'SUSPECTED' order by date, code`,
  );
  for (const [{ warnings }, { codes, from, to }] of spans) {
    const events = rows.filter(
      ({ code, date }) => date >= from && date <= to && codes.includes(code),
    );
    for (const { code, date, factor } of events.slice(0, MAX_LISTED_EVENTS)) {
      warnings.push(
        `Suspected event: on ${date} the price of ${code} goes to ${factor.toPrecision(3)} times the close before, and no ` +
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
