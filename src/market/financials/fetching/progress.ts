import type { Database } from "../../../platform/database/database.ts";
import { addDays, type Day, seoulDay } from "../../../platform/dates.ts";
import { dartProgress } from "./tables.ts";

// Reads and writes the one row of `dart_progress`, which says how far the fetching of DART's
// reports has come.

export type Progress = typeof dartProgress.$inferSelect;

/**
 * Without a backfill, the last two years are fetched. The growth rates of trailing twelve months
 * (TTM) need that much.
 */
const RECENT_DAYS = 2 * 366;

export function firstRecentDay(): Day {
  return addDays(seoulDay(Date.now()), -RECENT_DAYS);
}

export async function readProgress(db: Database): Promise<Progress | undefined> {
  const [progress] = await db.select().from(dartProgress);
  return progress;
}

/**
 * The first call also sets `wantedFrom`. That day stays fixed as time passes, so a long downtime
 * leaves no gap.
 */
export async function updateProgress(db: Database, changes: Partial<Progress>): Promise<void> {
  await db
    .insert(dartProgress)
    .values({ wantedFrom: firstRecentDay(), ...changes })
    .onConflictDoUpdate({ target: dartProgress.id, set: changes });
}
