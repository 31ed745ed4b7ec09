import { type Access, SCOPES, withImpliedScopes } from "../../graphql/access.ts";
import { freshFlight, type MaybePromise } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Platform } from "../../platform/platform.ts";
import { hashSecret, KEYS_CHANGED, listKeys, looksLikeSecret } from "./keys.ts";

export const KEYLESS: Access = { key: null, scopes: new Set(SCOPES) };

/** The keys in force, held in memory so that a request costs no statement. */
export class Keyring {
  #byHash = new Map<string, Access>();
  #keyless = true;
  readonly #holders = new Map<Access, Set<() => void>>();

  private constructor(private readonly db: Database) {}

  static async open({ db, bus }: Pick<Platform, "db" | "bus">): Promise<Keyring> {
    const keyring = new Keyring(db);
    await bus.follow(KEYS_CHANGED, keyring.#reload);
    return keyring;
  }

  /** True until the first key is made. */
  get keyless(): boolean {
    return this.#keyless;
  }

  find(secret: string): MaybePromise<Access> {
    const secretHash = hashSecret(secret);
    const access = this.#byHash.get(secretHash);
    if (access) return access;
    if (!looksLikeSecret(secret)) return refuse();
    // It may have been made a moment ago, with the announcement still on its way.
    return this.#reload().then(() => this.#byHash.get(secretHash) ?? refuse());
  }

  /** Calls `end` when `access` lapses: its key is revoked, or keyless mode ends. Returns the undo. */
  onLapse(access: Access, end: () => void): () => void {
    const holders = this.#holders.get(access);
    if (holders) holders.add(end);
    else queueMicrotask(end);
    return () => holders?.delete(end);
  }

  readonly #reload = freshFlight(async () => {
    const keys = await listKeys(this.db);
    const byHash = new Map<string, Access>();
    for (const { id, name, secretHash, scopes, revokedAt } of keys) {
      if (revokedAt) continue;
      byHash.set(
        secretHash,
        this.#byHash.get(secretHash) ?? { key: { id, name }, scopes: withImpliedScopes(scopes) },
      );
    }
    this.#byHash = byHash;
    // Once closed it stays closed, even if the table is emptied: the server may be on a network by now.
    this.#keyless &&= keys.length === 0;
    const inForce = new Set(this.#keyless ? [KEYLESS] : byHash.values());
    for (const access of inForce) if (!this.#holders.has(access)) this.#holders.set(access, new Set());
    for (const [access, holders] of this.#holders) {
      if (inForce.has(access)) continue;
      this.#holders.delete(access);
      for (const end of holders) end();
    }
  });
}

function refuse(): never {
  throw new PublicError("UNAUTHENTICATED", "The API key is unknown or revoked.");
}
