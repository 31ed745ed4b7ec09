import type { RowProblem } from "../history/validator.ts";
import { FileError } from "./file-error.ts";
import { LIMITS } from "./limits.ts";
import type { ReadResult } from "./types.ts";

/** Counts the outcome of each row of a file, and collects the warnings. */
export class Report {
  accepted = 0;
  duplicates = 0;
  /** The name of the current table, in a file that has several. */
  tableName: string | undefined;
  #rejected = 0;
  readonly #rejections: ReadResult["rejections"] = [];
  readonly #skips = new Map<string, number>();
  readonly #warnings = new Set<string>();
  readonly #rowWarnings = new Map<string, { count: number; firstLine: number }>();

  /** Counts a row that is not used: either skipped (harmless) or rejected (invalid). */
  dropRow(line: number, { outcome, reason }: RowProblem): void {
    if (outcome === "skip") {
      this.#skips.set(reason, (this.#skips.get(reason) ?? 0) + 1);
      return;
    }
    this.#rejected++;
    if (this.#rejected <= LIMITS.listedRejections) {
      this.#rejections.push({
        line,
        reason: this.tableName ? `${this.tableName}: ${reason}` : reason,
      });
    }
  }

  warn(message: string): void {
    this.#warnings.add(message);
  }

  /** Adds a warning that is shown once, with the number of affected rows. */
  warnOfRow(line: number, message: string, count = 1): void {
    const earlier = this.#rowWarnings.get(message);
    if (earlier) {
      earlier.count += count;
    } else {
      this.#rowWarnings.set(message, { count, firstLine: line });
    }
  }

  /**
   * Throws if most rows were rejected. Such a file was misread, so its few valid rows cannot be
   * trusted.
   */
  assertMostRowsRead(): void {
    const { accepted, rejected, skipped, duplicates, rejections } = this.summary();
    const others = accepted + skipped + duplicates;
    if (rejected <= others) return;
    const { line, reason } = mostCommonOf(rejections);
    const subject =
      others === 0 ? "Every row was" : `${rejected} of ${rejected + others} rows were`;
    throw new FileError(`${subject} rejected. The usual reason, as on line ${line}: ${reason}.`);
  }

  summary(): Omit<ReadResult, "kind" | "basis" | "facts" | "statements"> {
    const warnings = [...this.#warnings];
    for (const [message, { count, firstLine }] of this.#rowWarnings) {
      warnings.push(
        `${message} (${count === 1 ? "line" : `${count} rows, from line`} ${firstLine}).`,
      );
    }
    if (this.#rejected > LIMITS.listedRejections) {
      warnings.push(
        `Only the first ${LIMITS.listedRejections} of ${this.#rejected} rejections are listed.`,
      );
    }
    const skips = [...this.#skips].map(([reason, count]) => ({ reason, count }));
    return {
      accepted: this.accepted,
      rejected: this.#rejected,
      skipped: skips.reduce((sum, { count }) => sum + count, 0),
      duplicates: this.duplicates,
      warnings,
      rejections: this.#rejections.sort((a, b) => (this.tableName ? 0 : a.line - b.line)),
      skips,
    };
  }
}

type Rejection = ReadResult["rejections"][number];

/**
 * The first rejection of the most common kind. Reasons of one kind differ only in the values that
 * they quote.
 */
function mostCommonOf(rejections: readonly Rejection[]): Rejection {
  const kinds = new Map<string, { first: Rejection; count: number }>();
  for (const rejection of rejections) {
    const key = rejection.reason.replace(/".*"|-?\d[\d.e+-]*/g, "");
    const kind = kinds.get(key) ?? { first: rejection, count: 0 };
    kind.count++;
    kinds.set(key, kind);
  }
  return [...kinds.values()].reduce((most, kind) => (kind.count > most.count ? kind : most)).first;
}
