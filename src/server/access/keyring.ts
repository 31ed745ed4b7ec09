import { type Access, SCOPES, withImpliedScopes } from "../../graphql/access.ts";
import { coalesced, type MaybePromise, withinMs } from "../../platform/async.ts";
import type { Database } from "../../platform/database/database.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Logger } from "../../platform/logging/log.ts";
import type { Platform } from "../../platform/platform.ts";
import { hashSecret, KEYS_CHANGED, listKeys, looksLikeSecret } from "./keys.ts";

export const KEYLESS: Access = { key: null, scopes: new Set(SCOPES) };

/** Past this age the keys in memory are not trusted, since one may have been revoked in the meantime. */
const MAX_AGE_MS = 25_000;
const RELOAD_TIMEOUT_MS = 2000;

/** The keys in force, held in memory so that a request costs no statement. */
export class Keyring {
  #byHash = new Map<string, Access>();
  #keyless = true;
  /** By `performance.now()`. */
  #loadedAt: number | undefined;
  readonly #holders = new Map<Access, Set<() => void>>();

  private constructor(
    private readonly db: Database,
    private readonly audit: Logger,
  ) {}

  static async open({ db, bus, logging }: Platform): Promise<Keyring> {
    const keyring = new Keyring(db, logging.audit);
    await bus.follow(KEYS_CHANGED, keyring.#reload);
    return keyring;
  }

  /** True until the first key is made. */
  get keyless(): boolean {
    return this.#keyless;
  }

  find(secret: string): MaybePromise<Access | undefined> {
    const secretHash = hashSecret(secret);
    if (this.#isOutdated) return this.#reloadOrRefuse().then(() => this.#byHash.get(secretHash));
    const access = this.#byHash.get(secretHash);
    if (access || !looksLikeSecret(secret)) return access;
    // It may have been made a moment ago, with the announcement still on its way.
    return this.#reload().then(() => this.#byHash.get(secretHash));
  }

  /** Calls `end` when `access` lapses: its key is revoked, or keyless mode ends. Returns the undo. */
  onLapse(access: Access, end: () => void): () => void {
    const holders = this.#holders.get(access);
    if (holders) {
      holders.add(end);
    } else {
      queueMicrotask(end);
    }
    return () => holders?.delete(end);
  }

  get #isOutdated(): boolean {
    return performance.now() - (this.#loadedAt ?? 0) > MAX_AGE_MS;
  }

  async #reloadOrRefuse(): Promise<void> {
    await withinMs(RELOAD_TIMEOUT_MS, this.#reload()).catch(() => {
      throw new PublicError(
        "DATABASE_UNAVAILABLE",
        "Keys cannot be checked while the database is away. Try again shortly.",
        { retryAfterSeconds: 1 },
      );
    });
  }

  /** Commands make and revoke keys, and every server notes it when it learns of it. */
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
    // Once closed it stays closed, even if the table is emptied: the server may be on a network by now.
    this.#keyless &&= keys.length === 0;
    const inForce = new Set(this.#keyless ? [KEYLESS] : byHash.values());
    for (const access of inForce) {
      if (!this.#holders.has(access)) this.#holders.set(access, new Set());
    }
    for (const [access, holders] of this.#holders) {
      if (inForce.has(access)) continue;
      this.#holders.delete(access);
      for (const end of holders) end();
    }
  });
}
