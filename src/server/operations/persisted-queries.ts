import { hash } from "node:crypto";
import { LRUCache } from "lru-cache";
import { Refusal } from "./client-errors.ts";

const MAX_DOCUMENTS = 10_000;
const MAX_TOTAL_LENGTH = 8 * 2 ** 20;
const SHA_256 = /^[0-9a-f]{64}$/i;

/**
 * Apollo's automatic persisted queries. A client sends only the hash of its document. If this
 * server does not know the hash, the client sends the document too, and the server remembers it.
 */
export class PersistedQueries {
  readonly #byHash = new LRUCache<string, string>({
    max: MAX_DOCUMENTS,
    maxSize: MAX_TOTAL_LENGTH,
    sizeCalculation: (document) => document.length,
  });

  /**
   * Returns the document to run.
   *
   * @param extension The request's `extensions.persistedQuery`.
   */
  resolve(extension: unknown, document: string | null | undefined): string | Refusal {
    const { version, sha256Hash } = extension as Record<string, unknown>;
    if (version !== 1 || typeof sha256Hash !== "string" || !SHA_256.test(sha256Hash)) {
      return Refusal.of(
        "BAD_REQUEST",
        "`persistedQuery` needs `version: 1` and a `sha256Hash` of 64 hexadecimal digits.",
      );
    }
    const key = sha256Hash.toLowerCase();
    if (!document) {
      // Clients recognise this exact message.
      return (
        this.#byHash.get(key) ?? Refusal.of("PERSISTED_QUERY_NOT_FOUND", "PersistedQueryNotFound")
      );
    }
    // Without this check, one client could store a document under another client's hash.
    if (hash("sha256", document, "hex") !== key) {
      return Refusal.of("BAD_REQUEST", "`sha256Hash` is not the SHA-256 hash of `query`.");
    }
    this.#byHash.set(key, document);
    return document;
  }
}
