import type { Refusal } from "../../history/validator.ts";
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
    if (outcome === "skip") this.#skips.set(reason, (this.#skips.get(reason) ?? 0) + 1);
    else if (++this.#rejected <= LIMITS.listedRejections) {
      this.#rejections.push({ line, reason: this.tableName ? `${this.tableName}: ${reason}` : reason });
    }
  }

  warn(message: string): void {
    this.#warnings.add(message);
  }

  /** Said once, with the number of rows that it is true of. */
  warnOfRow(line: number, message: string): void {
    const earlier = this.#rowWarnings.get(message);
    if (earlier) earlier.count++;
    else this.#rowWarnings.set(message, { count: 1, firstLine: line });
  }

  summary(): Omit<Reading, "kind" | "basis" | "facts"> {
    const warnings = [...this.#warnings];
    for (const [message, { count, firstLine }] of this.#rowWarnings) {
      warnings.push(`${message} (${count === 1 ? "line" : `${count} rows, from line`} ${firstLine}).`);
    }
    if (this.#rejected > LIMITS.listedRejections) {
      warnings.push(`Only the first ${LIMITS.listedRejections} of ${this.#rejected} rejections are listed.`);
    }
    const skips = [...this.#skips].map(([reason, count]) => ({ reason, count }));
    return {
      accepted: this.accepted,
      rejected: this.#rejected,
      skipped: skips.reduce((sum, { count }) => sum + count, 0),
      duplicates: this.duplicates,
      warnings,
      rejections: this.#rejections,
      skips,
    };
  }
}
