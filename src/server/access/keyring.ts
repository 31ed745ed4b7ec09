import { type Access, SCOPES, withImpliedScopes } from "../../graphql/access.ts";
import { coalesced, type MaybePromise, withTimeout } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { Platform } from "../../platform/platform.ts";
import { hashSecret, KEYS_CHANGED, listKeys, looksLikeSecret } from "./keys.ts";

/** The access of every caller in keyless mode, which lasts until the first key is created. */
export const KEYLESS: Access = { key: null, scopes: new Set(SCOPES) };

/** Cached keys older than this are reloaded before use, because one may have been revoked. */
const MAX_AGE_MS = 25_000;
const RELOAD_TIMEOUT_MS = 2000;

/** Caches the valid API keys in memory, so that a request needs no database query. */
export class Keyring {
  #byHash = new Map<string, Access>();
  #keyless = true;
  /** A `performance.now()` time. */
  #loadedAt: number | undefined;
  readonly #listeners = new Map<Access, Set<() => void>>();

  private constructor(
    private readonly db: Database,
    private readonly audit: Logger,
  ) {}

  static async open({ db, bus, logging }: Platform): Promise<Keyring> {
    const keyring = new Keyring(db, logging.audit);
    await bus.subscribe(KEYS_CHANGED, keyring.#reload);
    return keyring;
  }

  /** True until the first key is created. */
  get keyless(): boolean {
    return this.#keyless;
  }

  find(secret: string): MaybePromise<Access | undefined> {
    const secretHash = hashSecret(secret);
    if (this.#isOutdated) return this.#reloadOrRefuse().then(() => this.#byHash.get(secretHash));
    const access = this.#byHash.get(secretHash);
    if (access || !looksLikeSecret(secret)) return access;
    // The key may be so new that its notification has not arrived yet.
    return this.#reload().then(() => this.#byHash.get(secretHash));
  }

  /**
   * Calls `listener` when the key is revoked or keyless mode ends. Returns a function that removes
   * the listener.
   */
  onRevoked(access: Access, listener: () => void): () => void {
    const listeners = this.#listeners.get(access);
    if (listeners) {
      listeners.add(listener);
    } else {
      queueMicrotask(listener);
    }
    return () => listeners?.delete(listener);
  }

  get #isOutdated(): boolean {
    return performance.now() - (this.#loadedAt ?? 0) > MAX_AGE_MS;
  }

  async #reloadOrRefuse(): Promise<void> {
    await withTimeout(RELOAD_TIMEOUT_MS, this.#reload()).catch(() => {
      throw new PublicError(
        "DATABASE_UNAVAILABLE",
        "Keys cannot be checked while the database is away. Try again shortly.",
        { retryAfterSeconds: 1 },
      );
    });
  }

  /** Keys are created and revoked by the CLI. Each server audits a change when it sees it. */
  #auditChanges(byHash: ReadonlyMap<string, Access>): void {
    for (const [secretHash, { key, scopes }] of byHash) {
      if (!this.#byHash.has(secretHash)) {
        this.audit.info(
          { event: "key.created", key: key?.id, scopes: [...scopes] },
          "A key was made",
        );
      }
    }
    for (const [secretHash, { key }] of this.#byHash) {
      if (!byHash.has(secretHash)) {
        this.audit.info({ event: "key.revoked", key: key?.id }, "A key was revoked");
      }
    }
  }

  readonly #reload = coalesced(async () => {
    const startedAt = performance.now();
    const keys = await listKeys(this.db);
    const byHash = new Map<string, Access>();
    for (const { id, name, secretHash, scopes, ratePerSecond, revokedAt } of keys) {
      if (revokedAt) continue;
      byHash.set(
        secretHash,
        this.#byHash.get(secretHash) ?? {
          key: { id, name, ratePerSecond },
          scopes: withImpliedScopes(scopes),
        },
      );
    }
    if (this.#loadedAt !== undefined) this.#auditChanges(byHash);
    this.#loadedAt = startedAt;
    this.#byHash = byHash;
    // Keyless mode never returns, even if the table is emptied, because the server may now be
    // listening on a network.
    this.#keyless &&= keys.length === 0;
    const valid = new Set(this.#keyless ? [KEYLESS] : byHash.values());
    for (const access of valid) {
      if (!this.#listeners.has(access)) this.#listeners.set(access, new Set());
    }
    for (const [access, listeners] of this.#listeners) {
      if (valid.has(access)) continue;
      this.#listeners.delete(access);
      for (const listener of listeners) listener();
    }
  });
}
