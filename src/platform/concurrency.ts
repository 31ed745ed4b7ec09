/** Like `map`, with at most `width` calls under way. The results come in order. */
export async function* mapAhead<Item, Result>(
  items: Iterable<Item> | AsyncIterable<Item>,
  width: number,
  work: (item: Item) => Promise<Result>,
): AsyncGenerator<Result> {
  const underWay: Promise<Result>[] = [];
  try {
    for await (const item of items) {
      const result = work(item);
      // A failure is thrown when its turn comes; until then it must not count as unhandled.
      result.catch(() => {});
      if (underWay.push(result) >= width) yield await (underWay.shift() as Promise<Result>);
    }
    for (let next = underWay.shift(); next; next = underWay.shift()) yield await next;
  } finally {
    await Promise.allSettled(underWay);
  }
}

export async function collect<Item>(items: AsyncIterable<Item>): Promise<Item[]> {
  const all: Item[] = [];
  for await (const item of items) all.push(item);
  return all;
}

/** Runs one `flush` at a time, for all the calls that came during the last, so that they share a commit. */
export function grouped<Item, Result>(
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
    const index = next.items.push(item) - 1;
    return (await next.results)[index] as Result;
  };
}
