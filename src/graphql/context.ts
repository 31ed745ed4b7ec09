import DataLoader from "dataloader";
import type { Access } from "./access.ts";

/** What resolvers call. Each subject adds its own entry by augmenting this interface. */
// biome-ignore lint/suspicious/noEmptyInterface: only an interface can be augmented
export interface Services {}

/** Something doubtful about an answer that is still worth giving. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}

const MAX_WARNINGS = 100;

/** Lives for one request, or for one event of a subscription, so loaders never serve old data. */
export class Context {
  /** Sent as the result's `extensions.warnings`. */
  warnings: Warning[] | undefined;
  #loaders: Map<object, unknown> | undefined;

  constructor(
    readonly services: Services,
    readonly access: Access,
  ) {}

  warn(code: string, message: string): void {
    this.warnings ??= [];
    if (this.warnings.length < MAX_WARNINGS) this.warnings.push({ code, message });
  }

  /** A context for another event of the same batch. It shares the loaders and has its own warnings. */
  fork(): Context {
    const fork = new Context(this.services, this.access);
    this.#loaders ??= new Map();
    fork.#loaders = this.#loaders;
    return fork;
  }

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

/** Like `batched`, for loads that also take parameters: calls with equal ones make a batch. */
export function batchedBy<Params extends object, Key, Value>(
  loadMany: (services: Services, params: Params, keys: readonly Key[]) => Promise<readonly Value[]>,
): (context: Context, params: Params, key: Key) => Promise<Value> {
  const create = (): Map<string, DataLoader<Key, Value>> => new Map();
  const texts = new WeakMap<Params, string>();
  return (context, params, key) => {
    const loaders = context.once(create);
    const text = texts.get(params) ?? JSON.stringify(params);
    texts.set(params, text);
    const loader = loaders.get(text) ?? new DataLoader((keys) => loadMany(context.services, params, keys));
    loaders.set(text, loader);
    return loader.load(key);
  };
}
