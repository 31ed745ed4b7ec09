import {
  type DocumentNode,
  type GraphQLSchema,
  getOperationAST,
  ValuesOfCorrectTypeRule,
} from "graphql";
import { LRUCache } from "lru-cache";
import { type MaybePromise, nextSlice } from "../../platform/async.ts";
import type { ServerSettings } from "../settings.ts";
import { Refusal } from "./client-errors.ts";
import { parseDocument, validateDocument } from "./documents.ts";
import { PreparedOperation } from "./prepared-operation.ts";
import { checkDocumentSize } from "./shape-limits.ts";
import { ValidationThreads } from "./validation-threads.ts";

export type Limits = Pick<ServerSettings, "MAX_DEPTH" | "MAX_COST">;

/** A parsed document uses about a hundred times as much memory as its text. */
const MAX_CACHED_TEXT = 500_000;

/** Up to these sizes, a document is validated on the event loop, in a few milliseconds. */
const SMALL_DOCUMENT = {
  length: 8000,
  selections: 1000,
  spreads: 50,
  /**
   * Validation compares each pair of fields with the same response path, and prints their
   * arguments to do so. So the limit is on the number of pairs times the text's length.
   */
  comparedLength: 100_000,
};

/** Parses and validates each text once. */
export class OperationCache {
  readonly #prepared = new LRUCache<string, PreparedOperation>({
    max: 1000,
    maxSize: MAX_CACHED_TEXT,
    sizeCalculation: (_, key) => key.length,
  });
  readonly #seenOnce = new LRUCache<string, true>({
    max: 1000,
    maxSize: MAX_CACHED_TEXT,
    sizeCalculation: (_, key) => key.length,
  });
  readonly #preparing = new Map<string, Promise<PreparedOperation | Refusal>>();
  readonly #threads: ValidationThreads;

  constructor(
    private readonly schema: GraphQLSchema,
    private readonly limits: Limits,
  ) {
    this.#threads = new ValidationThreads(schema, limits.MAX_DEPTH);
  }

  /** Returns a promise only for a large document that is not cached. */
  get(text: string, name: string | undefined): MaybePromise<PreparedOperation | Refusal> {
    // The length prefix keeps the key unique for any name and text.
    const key = `${name?.length ?? 0}:${name ?? ""}${text}`;
    const known = this.#prepared.get(key) ?? this.#preparing.get(key);
    if (known) return known;
    const prepare = (document: DocumentNode | Refusal): PreparedOperation | Refusal => {
      const operation =
        document instanceof Refusal ? document : this.#selectOperation(document, text, name);
      if (operation instanceof PreparedOperation) this.#remember(key, operation);
      return operation;
    };
    const small = this.#validateSmall(text);
    if (small) return prepare(small);
    const preparing = this.#validateLarge(text)
      .then(prepare)
      .finally(() => this.#preparing.delete(key));
    this.#preparing.set(key, preparing);
    return preparing;
  }

  close(): void {
    this.#threads.close();
  }

  /**
   * A subscription is cached only when it is seen a second time. Many contain one client's own
   * stock codes. Thousands of those would evict the queries and fill the heap with garbage.
   */
  #remember(key: string, operation: PreparedOperation): void {
    if (operation.kind !== "subscription" || this.#seenOnce.has(key)) {
      this.#prepared.set(key, operation);
    } else {
      this.#seenOnce.set(key, true);
    }
  }

  /** Returns undefined if the document could be slow to validate. */
  #validateSmall(text: string): DocumentNode | Refusal | undefined {
    if (text.length > SMALL_DOCUMENT.length) return undefined;
    const document = parseDocument(text);
    if (document instanceof Refusal) return document;
    const { selections, spreads, pairs } = checkDocumentSize(document, this.limits.MAX_DEPTH);
    if (selections > SMALL_DOCUMENT.selections || spreads > SMALL_DOCUMENT.spreads) {
      return undefined;
    }
    if (pairs * text.length > SMALL_DOCUMENT.comparedLength) return undefined;
    return validateDocument(this.schema, document) ?? document;
  }

  async #validateLarge(text: string): Promise<DocumentNode | Refusal> {
    const refusal = await this.#threads.validate(text);
    if (refusal) return refusal;
    await nextSlice();
    const document = parseDocument(text);
    if (document instanceof Refusal) return document;
    await nextSlice();
    const scalarRefusal = validateDocument(this.schema, document, [ValuesOfCorrectTypeRule]);
    await nextSlice();
    return scalarRefusal ?? document;
  }

  #selectOperation(
    document: DocumentNode,
    text: string,
    name: string | undefined,
  ): PreparedOperation | Refusal {
    const definition = getOperationAST(document, name);
    if (!definition) {
      return Refusal.of(
        "BAD_REQUEST",
        "`operationName` must name one of the document's operations.",
      );
    }
    if (!this.schema.getRootType(definition.operation)) {
      return Refusal.of(
        "GRAPHQL_VALIDATION_FAILED",
        `This server has no ${definition.operation}s.`,
      );
    }
    return new PreparedOperation(this.schema, text, document, definition, this.limits.MAX_COST);
  }
}
