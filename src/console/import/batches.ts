/**
 * Files go in several requests, so that there is progress to show. Each request ends by updating
 * the indicators, so more requests would take longer.
 */
const TARGET_REQUEST_COUNT = 6;
const MIN_BATCH_FILES = 8;
const MAX_BATCH_FILES = 500;
const MAX_BATCH_BYTES = 256 * 2 ** 20;

interface Sendable {
  readonly file: { readonly name: string; readonly size: number };
  readonly options: object;
}

/**
 * Splits files into requests, in their order. A request has one set of options, and no name twice.
 */
export function batchesOf<Item extends Sendable>(items: readonly Item[]): Item[][] {
  const filesPerRequest = Math.ceil(items.length / TARGET_REQUEST_COUNT);
  const maxFiles = Math.min(Math.max(filesPerRequest, MIN_BATCH_FILES), MAX_BATCH_FILES);
  const fits = (batch: readonly Item[], { file, options }: Item): boolean =>
    batch.length < maxFiles &&
    batch.reduce((bytes, other) => bytes + other.file.size, file.size) <= MAX_BATCH_BYTES &&
    batch.every((other) => other.file.name !== file.name) &&
    JSON.stringify(batch[0]?.options) === JSON.stringify(options);
  const batches: Item[][] = [];
  for (const item of items) {
    const last = batches.at(-1);
    if (last && fits(last, item)) {
      last.push(item);
    } else {
      batches.push([item]);
    }
  }
  return batches;
}

/** Groups a request's reports by the file that was sent. A zip's have paths such as `a.zip/b.csv`. */
export function reportsByFile<Report extends { readonly path: string }>(
  reports: readonly Report[],
): Report[][] {
  const groups: Report[][] = [];
  for (const report of reports) {
    const [name, member] = report.path.split("/");
    const last = groups.at(-1);
    if (member !== undefined && last?.[0]?.path.startsWith(`${name}/`)) {
      last.push(report);
    } else {
      groups.push([report]);
    }
  }
  return groups;
}
