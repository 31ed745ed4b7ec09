import { coalesced } from "../platform/async.ts";
import type { Database } from "../platform/database/database.ts";
import { EventStream } from "../platform/event-stream.ts";
import type { Address } from "./urls.ts";

export interface Arrival extends Required<Address> {
  readonly modality: string | null;
  readonly replaced: boolean;
  readonly at: Date;
}

/**
 * Passes on the instances that any process stores. It follows the audit records of changes, which are
 * written under one lock and so become visible in the order of their ids.
 */
export class Arrivals {
  readonly #followers = new Set<() => Promise<void>>();

  constructor(private readonly db: Database) {}

  readonly catchUp = async (): Promise<void> => {
    await Promise.all([...this.#followers].map((follower) => follower()));
  };

  async watch(): Promise<EventStream<Arrival>> {
    const pool = this.db.$client;
    const latest = await pool.query(
      "select coalesce(max(id), 0) as id from imaging_audit where action <> 'READ'",
    );
    let seen: string = latest.rows[0].id;
    const stream = new EventStream<Arrival>();
    const follower = coalesced(async () => {
      const { rows } = await pool.query<Arrival & { id: string }>(
        `select a.id, a.at, a.action = 'REPLACE' as replaced, se.modality,
           i.uid as "instanceUid", se.uid as "seriesUid", st.uid as "studyUid"
         from imaging_audit a
         join imaging_instances i on i.uid = any(a.uids)
         join imaging_series se on se.id = i.series
         join imaging_studies st on st.id = se.study
         where a.id > $1 and a.action in ('STORE', 'REPLACE') order by a.id, i.id`,
        [seen],
      );
      for (const row of rows) stream.push(row);
      seen = rows.at(-1)?.id ?? seen;
    });
    this.#followers.add(follower);
    stream.onEnd(() => this.#followers.delete(follower));
    return stream;
  }
}
