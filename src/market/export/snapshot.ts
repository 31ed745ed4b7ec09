import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { LOCKS } from "../../platform/database/locks.ts";
import { inTransaction, lockTransaction } from "../../platform/database/transaction.ts";
import { PublicError } from "../../platform/errors.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import { recheckHistory } from "../history/recheck.ts";
import { type RefreshOptions, refreshDerived } from "../history/refresh.ts";

const MAX_ATTEMPTS = 5;
/**
 * After this idle time, PostgreSQL ends the snapshot of a frozen process. It is longer than a
 * download waits for its client.
 */
const IDLE_TIMEOUT_MS = 120_000;

/**
 * Runs `read` in one database snapshot, in which the adjustment events and metrics of these stocks
 * are up to date with their bars.
 */
export async function inCurrentSnapshot<T>(
  db: Database,
  calendar: TradingCalendar,
  refreshOptions: Pick<RefreshOptions, "codes" | "onProgress">,
  read: (client: pg.PoolClient) => Promise<T>,
): Promise<T> {
  // With `codes`, `refreshDerived` rechecks those stocks itself.
  // A recheck corrects data that an earlier release derived by other rules.
  if (!refreshOptions.codes) await recheckHistory(db, calendar);
  for (let attempt = 1; attempt <= MAX_ATTEMPTS; attempt++) {
    // New bars could make every attempt stale, so a retry blocks writers until it has its snapshot.
    const resumeWriters = attempt === 1 ? () => {} : await pauseWriters(db);
    try {
      await refreshDerived(db, calendar, refreshOptions);
      const outcome = await inTransaction(
        db,
        async (client) => {
          await client.query(`set local idle_in_transaction_session_timeout = ${IDLE_TIMEOUT_MS}`);
          const stale = await hasStaleStocks(client, refreshOptions.codes);
          resumeWriters();
          return stale ? undefined : { result: await read(client) };
        },
        "isolation level repeatable read, read only",
      );
      if (outcome) return outcome.result;
    } finally {
      resumeWriters();
    }
  }
  throw new PublicError("CONFLICT", "The history kept changing. Try again shortly.");
}

/** A stock is stale if its bars have changed since its events and metrics were calculated. */
async function hasStaleStocks(
  client: pg.ClientBase,
  codes: readonly string[] | undefined,
): Promise<boolean> {
  const { rows } = await client.query(
    `select from stale_history join stocks using (code)
      where $1::text[] is null or code = any($1) limit 1`,
    [codes ?? null],
  );
  return rows.length > 0;
}

/** Takes the lock that storing bars needs, and returns the function that releases it. */
function pauseWriters(db: Database): Promise<() => void> {
  return new Promise((resolve, reject) => {
    inTransaction(db, async (client) => {
      await lockTransaction(client, LOCKS.bars);
      await new Promise<void>((resume) => resolve(resume));
    }).catch(reject);
  });
}
