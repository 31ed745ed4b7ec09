/** Like `map`, but runs up to `concurrency` calls at once. It yields the results in order. */
export async function* mapConcurrently<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  concurrency: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const inFlight: Promise<Result>[] = [];
  try {
    for await (const item of items) {
      const result = work(item);
      // A failure is thrown later, in order. Until then it must not be an unhandled rejection.
      result.catch(() => {});
      inFlight.push(result);
      if (inFlight.length >= concurrency) yield await (inFlight.shift() as Promise<Result>);
    }
    for (let next = inFlight.shift(); next; next = inFlight.shift()) yield await next;
  } finally {
    await Promise.allSettled(inFlight);
  }
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/**
 * Batches calls so that they share a commit. One `flush` runs at a time, and items that arrive
 * meanwhile form the next batch.
 */
export function batchCalls<Item, Result>(
  flush: (items: Item[]) => Promise<readonly Result[]>,
): (item: Item) => Promise<Result> {
  let previous: Promise<unknown> = Promise.resolve();
  let next: { items: Item[]; results: Promise<readonly Result[]> } | undefined;
  return async (item) => {
    if (!next) {
      const items: Item[] = [];
      const results = previous.then(() => {
        next = undefined;
        return flush(items);
      });
      previous = results.catch(() => {});
      next = { items, results };
    }
    const index = next.items.length;
    next.items.push(item);
    return (await next.results)[index] as Result;
  };
}
