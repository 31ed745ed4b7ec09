import { and, gt, inArray, type SQL, sql } from "drizzle-orm";
import { DECODABLE_SYNTAXES } from "../../dicom/transfer-syntax.ts";
import type { Database } from "../../platform/database/database.ts";
import type { PageSource } from "../../platform/database/paging.ts";
import { dialect } from "../statements.ts";
import { instances, studies } from "../tables.ts";
import { type Address, isUid } from "../urls.ts";
import type { Level } from "./attributes.ts";
import { type Condition, isOneOf } from "./conditions.ts";
import { type Instance, type Order, type Rows, VIEWS } from "./views.ts";

export interface Selection {
  readonly where?: Condition;
  readonly order?: Order;
  readonly limit?: number;
  readonly offset?: number;
  /** SQL for more columns, in addition to those of the level. */
  readonly extra?: string;
}

/** A page's cursor: a row's value for each expression of the sort order. */
type Key = readonly (string | number)[];

const IS_OF_TYPE = {
  bigint: Number.isSafeInteger,
  float8: Number.isFinite,
  text: (value: unknown): boolean => typeof value === "string" && !value.includes("\0"),
};

/** Each connection keeps its own copy of every prepared statement, so their number is bounded. */
const MAX_PREPARED = 100;

const expressions = (order: Order): string => order.map(([expression]) => expression).join(", ");

/** Matches rows whose UID at `level` is one of these: for example, all instances of a study. */
export const underUids = (level: Level, uids: readonly string[]): SQL =>
  isOneOf(sql.raw(VIEWS[level].uid), uids.filter(isUid));

/** Rows at a DICOMweb address: a study, a series or an instance. */
export function atAddress({ studyUid, seriesUid, instanceUid }: Partial<Address>): Condition {
  return and(
    studyUid === undefined ? undefined : underUids("study", [studyUid]),
    seriesUid === undefined ? undefined : underUids("series", [seriesUid]),
    instanceUid === undefined ? undefined : underUids("instance", [instanceUid]),
  );
}

/** Reads the index: the database tables of patients, studies, series and instances. */
export class Catalog {
  readonly #prepared = new Map<string, string>();

  constructor(private readonly db: Database) {}

  async list<L extends Level, Extra = unknown>(
    level: L,
    selection: Selection,
  ): Promise<(Rows[L] & Extra)[]> {
    const { uid, columns, from } = VIEWS[level];
    const {
      where = sql`true`,
      order = VIEWS[level].order,
      limit = null,
      offset = 0,
      extra,
    } = selection;
    return this.#query(sql`
      ${sql.raw(`select ${uid} as uid, ${columns}${extra ? `, ${extra}` : ""} from ${from}`)}
      where ${where} order by ${sql.raw(expressions(order))} limit ${limit} offset ${offset}`);
  }

  async count(level: Level, where: Condition): Promise<number> {
    const rows = await this.#query<{ count: number }>(
      sql`select count(*)::int from ${sql.raw(VIEWS[level].from)} where ${where ?? sql`true`}`,
    );
    return rows[0]?.count ?? 0;
  }

  page<L extends Level>(
    level: L,
    where: Condition,
    order = VIEWS[level].order,
  ): PageSource<Rows[L], Key> {
    const isAfterKey = (key: Key): SQL => {
      const values = order.map(([, type], index) => sql`${key[index]}::${sql.raw(type)}`);
      return sql`(${sql.raw(expressions(order))}) > (${sql.join(values, sql`, `)})`;
    };
    const extra = `json_build_array(${expressions(order)}) as key`;
    return {
      keyOf: (row) => (row as Rows[L] & { key: Key }).key,
      isKey: (key) =>
        Array.isArray(key) &&
        key.length === order.length &&
        order.every(([, type], index) => IS_OF_TYPE[type](key[index])),
      fetch: ({ limit, after }) =>
        this.list(level, { where: and(where, after && isAfterKey(after)), order, limit, extra }),
      count: () => this.count(level, where),
    };
  }

  /**
   * The thumbnail image of a study or series: the middle one of the first series with images.
   * Videos are not images here, since they cannot be rendered.
   */
  async thumbnailInstance(address: Address): Promise<Instance | undefined> {
    const hasFrames = gt(instances.frameCount, 0);
    const isImage = and(hasFrames, inArray(instances.transferSyntax, [...DECODABLE_SYNTAXES]));
    const firstWhere = async (condition: Condition): Promise<Instance | undefined> =>
      (await this.list("instance", { where: and(atAddress(address), condition), limit: 1 }))[0];
    const first = await firstWhere(isImage);
    // With only videos, one is returned, so that the error says why there is no picture.
    if (!first) return firstWhere(hasFrames);
    if (address.instanceUid) return first;
    const where = and(underUids("series", [first.seriesUid]), isImage);
    const offset = Math.floor((await this.count("instance", where)) / 2);
    return (await this.list("instance", { where, offset, limit: 1 }))[0] ?? first;
  }

  async statistics(): Promise<{ instances: number; bytes: number }> {
    const [totals] = await this.db
      .select({
        instances: sql`coalesce(sum(${studies.instanceCount}), 0)`.mapWith(Number),
        bytes: sql`coalesce(sum(${studies.bytes}), 0)`.mapWith(Number),
      })
      .from(studies);
    return totals ?? { instances: 0, bytes: 0 };
  }

  /** Prepared, because parsing a search takes about as long as running it. */
  async #query<Row>(statement: SQL): Promise<Row[]> {
    const { sql: text, params: values } = dialect.sqlToQuery(statement);
    const prepared = this.#prepared;
    if (!prepared.has(text) && prepared.size < MAX_PREPARED) {
      prepared.set(text, `imaging-read-${prepared.size}`);
    }
    return (await this.db.$client.query({ name: prepared.get(text), text, values })).rows;
  }
}
