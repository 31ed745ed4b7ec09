import { and, eq, inArray, lt, type SQL, sql } from "drizzle-orm";
import type pg from "pg";
import type { Access } from "../graphql/access.ts";
import { batchCalls } from "../platform/concurrency.ts";
import type { Database } from "../platform/database/database.ts";
import { newestFirst, type PageSource } from "../platform/database/paging.ts";
import { DAY_MS } from "../platform/dates.ts";
import { unique } from "../platform/lists.ts";
import type { Level } from "./catalog/attributes.ts";
import { checkedTerm } from "./catalog/conditions.ts";
import { columnNames, prepare } from "./statements.ts";
import type { DiskReserve } from "./store/disk-reserve.ts";
import { type Action, auditRecords, type Channel } from "./tables.ts";

/** Keeps each statement short when old records are deleted. */
const PRUNE_BATCH_SIZE = 5000;

/** Who made a request: the interface that was used, and the API key. */
export interface Actor {
  readonly channel: Channel;
  readonly key: Access["key"];
}

export interface AuditEntry {
  readonly actor: Actor;
  readonly action: Action;
  readonly level: Level;
  /** The patients, studies, series or instances that the action was done to. */
  readonly subjects: readonly { readonly uid: string; readonly studyUid?: string }[];
}

export type AuditRecord = typeof auditRecords.$inferSelect;

export interface AuditFilter {
  readonly action?: Action | null;
  readonly keyName?: string | null;
  readonly uid?: string | null;
}

const WRITTEN_COLUMNS = columnNames(
  auditRecords.action,
  auditRecords.level,
  auditRecords.channel,
  auditRecords.keyId,
  auditRecords.keyName,
  auditRecords.uids,
  auditRecords.studyUids,
);

/** The records are sent as one JSON parameter, so one prepared statement serves any number. */
export const insertAuditRecordsSql = sql`insert into ${auditRecords} (${WRITTEN_COLUMNS})
  select ${WRITTEN_COLUMNS}
  from json_populate_recordset(null::${auditRecords}, ${sql.placeholder("records")})`;

const insertRecords = prepare<{ records: string; synchronousCommit: "on" | "off" }>(
  "imaging-audit",
  sql`${insertAuditRecordsSql},
      set_config('synchronous_commit', ${sql.placeholder("synchronousCommit")}, true)`,
);

/** The value of `records`. Entries that differ only in their subjects become one record. */
export function toAuditRecords(entries: readonly AuditEntry[]): string {
  const groups = new Map<string, AuditEntry[]>();
  for (const entry of entries) {
    const groupKey = JSON.stringify([entry.actor, entry.action, entry.level]);
    const group = groups.get(groupKey) ?? [];
    group.push(entry);
    groups.set(groupKey, group);
  }
  const records = [...groups.values()].map((group) => {
    const { actor, action, level } = group[0] as AuditEntry;
    const subjects = group.flatMap((entry) => entry.subjects);
    return {
      [auditRecords.action.name]: action,
      [auditRecords.level.name]: level,
      [auditRecords.channel.name]: actor.channel,
      [auditRecords.keyId.name]: actor.key?.id,
      [auditRecords.keyName.name]: actor.key?.name,
      [auditRecords.uids.name]: unique(subjects.map(({ uid }) => uid)),
      [auditRecords.studyUids.name]: unique(subjects.flatMap(({ studyUid }) => studyUid ?? [])),
    };
  });
  return JSON.stringify(records);
}

export async function recordAuditEntries(
  client: pg.Pool | pg.ClientBase,
  entries: readonly AuditEntry[],
): Promise<void> {
  await insertRecords(client, {
    records: toAuditRecords(entries),
    // A read waits for its record to be committed, but not for the disk.
    synchronousCommit: entries.some(({ action }) => action === "READ") ? "off" : "on",
  });
}

/** The audit log of reads. Changes are not recorded here, but in their own transactions. */
export class Audit {
  constructor(
    private readonly db: Database,
    private readonly diskReserve: DiskReserve,
  ) {}

  readonly #record = batchCalls(async (entries: AuditEntry[]): Promise<undefined[]> => {
    // On a full disk, the operator must still be able to find what to delete.
    await this.diskReserve.retryWhenFull(() => recordAuditEntries(this.db.$client, entries));
    return [];
  });

  /** Awaited before the answer is sent, so that nothing is shown without a record. */
  async recordRead(actor: Actor, level: Level, subjects: AuditEntry["subjects"]): Promise<void> {
    if (subjects.length > 0) await this.#record({ actor, action: "READ", level, subjects });
  }

  /** Deletes the records that are older than `days`. Ids grow with time, so old ones are first. */
  async prune(days: number, signal: AbortSignal): Promise<void> {
    const { id, at } = auditRecords;
    const oldest = this.db.select({ id }).from(auditRecords).orderBy(id).limit(PRUNE_BATCH_SIZE);
    const expired = and(inArray(id, oldest), lt(at, new Date(Date.now() - days * DAY_MS)));
    while (!signal.aborted) {
      const { rowCount } = await this.db.delete(auditRecords).where(expired);
      if (!rowCount) return;
    }
  }

  page({ action, keyName, uid }: AuditFilter): PageSource<AuditRecord, number> {
    const where = and(
      action ? eq(auditRecords.action, action) : undefined,
      keyName == null ? undefined : eq(auditRecords.keyName, checkedTerm(keyName)),
      uid == null ? undefined : containsUid(checkedTerm(uid)),
    );
    return newestFirst(this.db, auditRecords, where);
  }
}

/**
 * The subquery makes PostgreSQL use the index of UIDs. To fill a page it would otherwise read the
 * records from the newest back, which for a rare UID means all of them.
 */
function containsUid(uid: string): SQL {
  const { id, uids, studyUids } = auditRecords;
  return sql`${id} = any(array(
    select ${id} from ${auditRecords} where (${uids} || ${studyUids}) @> array[${uid}::text]))`;
}
