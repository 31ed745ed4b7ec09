import { loadPage, type Page } from "../../graphql/connection.ts";
import { batched, type Context } from "../../graphql/context.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Actor } from "../audit.ts";
import type { Level } from "../catalog/attributes.ts";
import type { Condition } from "../catalog/conditions.ts";
import { underUids } from "../catalog/reader.ts";
import type { Order, Rows } from "../catalog/views.ts";
import { LIMITS } from "../limits.ts";
import { type Address, urlOf } from "../urls.ts";

// The GraphQL loaders of the archive. Each row passes through `recordRead` for the audit log.

export const actorOf = ({ access }: Context): Actor => ({ channel: "GRAPHQL", key: access.key });

export const urlFor = ({ services }: Context, address: Address): string =>
  urlOf(services.imaging.options.publicUrl ?? "", address);

const newReadCounts = (): { rows: number; fileReads: number } => ({ rows: 0, fileReads: 0 });

/**
 * Enforces the read limits of one request. The cost estimate is not enough, because it cannot know
 * the length of an unpaged list.
 */
export function countReads(context: Context, kind: "rows" | "fileReads", count: number): void {
  const counts = context.once(newReadCounts);
  const limit = LIMITS[`${kind}PerRequest`];
  counts[kind] += count;
  const what = kind === "rows" ? "patients, studies, series and instances" : "files";
  if (counts[kind] > limit) {
    throw new PublicError(
      "LIMIT_EXCEEDED",
      `One request may read ${limit} ${what} at most. Ask page by page.`,
    );
  }
}

async function recordRead<L extends Level>(
  context: Context,
  level: L,
  rows: readonly Rows[L][],
): Promise<readonly Rows[L][]> {
  countReads(context, "rows", rows.length);
  await context.services.imaging.audit.recordRead(actorOf(context), level, rows);
  return rows;
}

export async function auditedPage<L extends Level>(
  context: Context,
  level: L,
  args: { first?: number | null; after?: string | null },
  where: Condition,
  order?: Order,
): Promise<Page<Rows[L]>> {
  const page = await loadPage(
    args,
    context.services.imaging.archive.catalog.page(level, where, order),
  );
  await recordRead(context, level, page.nodes);
  return page;
}

/** Loads the rows of `level` by the UIDs of their `parent` level, which may be `level` itself. */
function listLoader<L extends Level>(
  level: L,
  parent: Level,
  parentOf: (row: Rows[L]) => string,
): (context: Context, uid: string) => Promise<readonly Rows[L][]> {
  const load = batched(async ({ imaging }, uids: readonly string[]) => {
    const lists = new Map(uids.map((uid) => [uid, [] as Rows[L][]]));
    const limit = LIMITS.rowsPerRequest + 1;
    const rows = await imaging.archive.catalog.list(level, {
      where: underUids(parent, uids),
      limit,
    });
    if (rows.length === limit) {
      throw new PublicError(
        "LIMIT_EXCEEDED",
        `These lists hold over ${limit - 1} items. Ask page by page.`,
      );
    }
    for (const row of rows) lists.get(parentOf(row))?.push(row);
    return [...lists.values()];
  });
  return async (context, uid) => recordRead(context, level, await load(context, uid));
}

function rowLoader<L extends Level>(
  level: L,
): (context: Context, uid: string) => Promise<Rows[L] | undefined> {
  const load = listLoader(level, level, ({ uid }) => uid);
  return async (context, uid) => (await load(context, uid))[0];
}

export const loadPatient = rowLoader("patient");
export const loadStudy = rowLoader("study");
export const loadSeries = rowLoader("series");
export const loadInstance = rowLoader("instance");
export const loadStudiesOf = listLoader("study", "patient", ({ patient }) => patient);
export const loadSeriesOf = listLoader("series", "study", ({ studyUid }) => studyUid);
export const loadInstancesOf = listLoader("instance", "series", ({ seriesUid }) => seriesUid);

/** For the parent of a row, which is missing only when both were deleted during the request. */
export function requireRow<Row>(row: Row | undefined): Row {
  if (!row) throw new PublicError("NOT_FOUND", "It was deleted while it was being read.");
  return row;
}
