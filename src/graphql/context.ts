import DataLoader from "dataloader";
import type { Access } from "./access.ts";

/** What resolvers call. Each subject adds its own entry by augmenting this interface. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Services {}

/** Lives for one request, or for one batch of a subscription's events, so loaders never serve old data. */
export class Context {
  #loaders: Map<object, unknown> | undefined;

  constructor(
    readonly services: Services,
    readonly access: Access,
  ) {}

  /** This context's one instance of what `create` makes. */
  once<T>(create: (context: Context) => T): T {
    this.#loaders ??= new Map();
    if (!this.#loaders.has(create)) this.#loaders.set(create, create(this));
    return this.#loaders.get(create) as T;
  }
}

/** Makes a function whose calls within one context and turn are answered by one call of `loadMany`. */
export function batched<Key, Value>(
  loadMany: (services: Services, keys: readonly Key[]) => Promise<Value>[] | Promise<readonly Value[]>,
): (context: Context, key: Key) => Promise<Value> {
  const create = ({ services }: Context): DataLoader<Key, Value> =>
    // A loader resolves each key with its entry, so an entry that is a promise settles on its own.
    new DataLoader(async (keys) => (await loadMany(services, keys)) as readonly Value[]);
  return (context, key) => context.once(create).load(key);
}
