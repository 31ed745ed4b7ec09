import { setTimeout as sleep } from "node:timers/promises";
import { and, eq, gt, max, sql } from "drizzle-orm";
import { coalesced } from "../platform/async.ts";
import { notifySql } from "../platform/database/bus.ts";
import type { Database } from "../platform/database/database.ts";
import { EventStream } from "../platform/event-stream.ts";
import { auditRecords, instances, series, studies } from "./tables.ts";
import type { Address } from "./urls.ts";

export const INSTANCES_ARRIVED = "imaging.arrived";
/** An announcement wakes every process, so during an import many commits share one. */
const ANNOUNCE_INTERVAL_MS = 50;

export interface Arrival extends Required<Address> {
  readonly modality: string | null;
  readonly replaced: boolean;
  readonly at: Date;
}

/** Tells all processes that instances have arrived. */
export class Announcer {
  #latest: Promise<void> | undefined;

  constructor(private readonly db: Database) {}

  readonly #send = coalesced(async () => {
    // Listeners also poll every few seconds, so a lost notification only delays them.
    await this.db.$client.query(notifySql(INSTANCES_ARRIVED)).catch(() => {});
    await sleep(ANNOUNCE_INTERVAL_MS);
  });

  readonly announce = (): void => {
    this.#latest = this.#send();
  };

  async close(): Promise<void> {
    await this.#latest;
  }
}

/**
 * Streams the instances that any process stores. It polls the audit records of changes, which are
 * written under one lock and so become visible in the order of their ids.
 */
export class Arrivals {
  readonly #pollers = new Set<() => Promise<void>>();

  constructor(private readonly db: Database) {}

  readonly pollAll = async (): Promise<void> => {
    await Promise.all([...this.#pollers].map((poll) => poll()));
  };

  async watch(): Promise<EventStream<Arrival>> {
    // Actions are written as literals, so that the planner can use the partial index on writes.
    const [latest] = await this.db
      .select({ id: max(auditRecords.id) })
      .from(auditRecords)
      .where(sql`${auditRecords.action} <> 'READ'`);
    let lastSeenId = latest?.id ?? 0;
    const stream = new EventStream<Arrival>();
    const poll = coalesced(async () => {
      const rows = await this.db
        .select({
          id: auditRecords.id,
          at: auditRecords.at,
          replaced: sql<boolean>`${auditRecords.action} = 'REPLACE'`,
          modality: series.modality,
          instanceUid: instances.uid,
          seriesUid: series.uid,
          studyUid: studies.uid,
        })
        .from(auditRecords)
        .innerJoin(instances, sql`${instances.uid} = any(${auditRecords.uids})`)
        .innerJoin(series, eq(series.id, instances.series))
        .innerJoin(studies, eq(studies.id, series.study))
        .where(
          and(gt(auditRecords.id, lastSeenId), sql`${auditRecords.action} in ('STORE', 'REPLACE')`),
        )
        .orderBy(auditRecords.id, instances.id);
      for (const row of rows) stream.push(row);
      lastSeenId = rows.at(-1)?.id ?? lastSeenId;
    });
    this.#pollers.add(poll);
    stream.onEnd(() => this.#pollers.delete(poll));
    return stream;
  }
}
