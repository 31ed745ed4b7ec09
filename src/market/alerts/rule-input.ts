import type { AlertKind, AlertRepeat } from "./tables.ts";

/** The arguments of `alertCreate`. */
export interface RuleInput {
  readonly kind: AlertKind;
  readonly code?: string | null;
  readonly threshold?: number | null;
  readonly screen?: string | null;
  readonly note?: string | null;
  readonly repeat?: AlertRepeat | null;
}

/** Why a rule cannot be created. `field` names the argument at fault, if there is one. */
export class RuleError extends Error {
  override readonly name = "RuleError";

  constructor(
    readonly code: "INVALID" | "NOT_FOUND",
    message: string,
    readonly field?: keyof RuleInput,
  ) {
    super(message);
  }
}

/** Makes the checks that need no database. Throws a `RuleError`. */
export function validateRuleInput({ kind, code, threshold, screen, note }: RuleInput): void {
  if (note != null && !/^[^\p{Cc}\p{Cs}]{0,500}$/u.test(note)) {
    throw new RuleError("INVALID", "A note is up to 500 printable characters.", "note");
  }
  if (kind === "SCREEN_ENTRY") {
    const usage = "SCREEN_ENTRY takes `screen`, and neither `code` nor `threshold`.";
    if (screen == null) throw new RuleError("INVALID", usage, "screen");
    if (code != null) throw new RuleError("INVALID", usage, "code");
    if (threshold != null) throw new RuleError("INVALID", usage, "threshold");
    return;
  }
  const usage = `${kind} takes \`code\` and \`threshold\`, and no \`screen\`.`;
  if (code == null) throw new RuleError("INVALID", usage, "code");
  if (threshold == null) throw new RuleError("INVALID", usage, "threshold");
  if (screen != null) throw new RuleError("INVALID", usage, "screen");
  if (kind === "CHANGE_PERCENT" && threshold === 0) {
    throw new RuleError("INVALID", "The threshold must not be 0.", "threshold");
  }
  if (kind !== "CHANGE_PERCENT" && threshold <= 0) {
    throw new RuleError("INVALID", "The threshold must be above 0.", "threshold");
  }
}
