/** Releases resources in the reverse of the order they were opened, also after a failed start. */
export class Lifetime {
  readonly #cleanups: (() => unknown)[] = [];

  /** Registers a function to run at `close`. */
  defer(cleanup: () => unknown): void {
    this.#cleanups.push(cleanup);
  }

  /** Registers a resource to close at `close`, and returns it. */
  own<T extends { close(): unknown }>(resource: T): T {
    this.defer(() => resource.close());
    return resource;
  }

  /** Runs every cleanup, then throws the first failure if there was one. */
  async close(): Promise<void> {
    const failures: unknown[] = [];
    for (let cleanup = this.#cleanups.pop(); cleanup; cleanup = this.#cleanups.pop()) {
      try {
        await cleanup();
      } catch (error) {
        failures.push(error);
      }
    }
    if (failures.length > 0) throw failures[0];
  }
}

export async function withLifetime<T>(work: (lifetime: Lifetime) => Promise<T>): Promise<T> {
  const lifetime = new Lifetime();
  try {
    return await work(lifetime);
  } finally {
    await lifetime.close();
  }
}
