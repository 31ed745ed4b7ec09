/** Keeps one loaded value in memory, and loads it again when it is asked for with another version. */
export class VersionedCache<Value> {
  #current: { readonly version: string; readonly value: Promise<Value> } | undefined;

  constructor(private readonly load: () => Promise<Value>) {}

  /** The version must have been read before this call, so that the value is never older than it. */
  get(version: string): Promise<Value> {
    if (this.#current?.version === version) return this.#current.value;
    const current = { version, value: this.load() };
    this.#current = current;
    current.value.catch(() => {
      if (this.#current === current) this.#current = undefined;
    });
    return current.value;
  }
}
