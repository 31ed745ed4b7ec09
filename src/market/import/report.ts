import type { Refusal } from "../history/validator.ts";
import { FileError } from "./file-error.ts";
import { LIMITS } from "./limits.ts";
import type { Reading } from "./types.ts";

/** What became of each row of a file, and what its reader should know. */
export class Report {
  accepted = 0;
  duplicates = 0;
  /** The table being read, where a line number alone would not say. */
  tableName: string | undefined;
  #rejected = 0;
  readonly #rejections: Reading["rejections"] = [];
  readonly #skips = new Map<string, number>();
  readonly #warnings = new Set<string>();
  readonly #rowWarnings = new Map<string, { count: number; firstLine: number }>();

  refuse(line: number, { outcome, reason }: Refusal): void {
    if (outcome === "skip") {
      this.#skips.set(reason, (this.#skips.get(reason) ?? 0) + 1);
    } else if (++this.#rejected <= LIMITS.listedRejections) {
      this.#rejections.push({
        line,
        reason: this.tableName ? `${this.tableName}: ${reason}` : reason,
      });
    }
  }

  warn(message: string): void {
    this.#warnings.add(message);
  }

  /** Said once, with the number of rows that it is true of. */
  warnOfRow(line: number, message: string, count = 1): void {
    const earlier = this.#rowWarnings.get(message);
    if (earlier) {
      earlier.count += count;
    } else {
      this.#rowWarnings.set(message, { count, firstLine: line });
    }
  }

  /** A file with more bad rows than others was misread or is the wrong file, so its few good rows are no proof. */
  assertMostRowsRead(): void {
    const { accepted, rejected, skipped, duplicates, rejections } = this.summary();
    const others = accepted + skipped + duplicates;
    if (rejected <= others) return;
    const { line, reason } = commonestOf(rejections);
    const share = others === 0 ? "Every row was" : `${rejected} of ${rejected + others} rows were`;
    throw new FileError(`${share} rejected. The usual reason, as on line ${line}: ${reason}.`);
  }

  summary(): Omit<Reading, "kind" | "basis" | "facts"> {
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

type Rejection = Reading["rejections"][number];

/** The first rejection of the commonest kind. Reasons of one kind differ only in the values that they quote. */
function commonestOf(rejections: readonly Rejection[]): Rejection {
  const kinds = new Map<string, { first: Rejection; count: number }>();
  for (const rejection of rejections) {
    const key = rejection.reason.replace(/".*"|-?\d[\d.e+-]*/g, "");
    const kind = kinds.get(key) ?? { first: rejection, count: 0 };
    kind.count++;
    kinds.set(key, kind);
  }
  return [...kinds.values()].reduce((most, kind) => (kind.count > most.count ? kind : most)).first;
}
