import { SetupError } from "../../platform/errors.ts";

/**
 * A probe is one test call to a source. It checks that the response has the form that our parsers
 * expect.
 */
export interface Probe {
  readonly name: string;
  /**
   * If this probe fails, the source's later probes are skipped. They would fail in the same way.
   */
  readonly skipRestOnFailure?: boolean;
  /** Returns what it found. Throws when the call fails or the response has an unexpected form. */
  run(): Promise<string>;
}

/**
 * Throws if a field is missing. The parsers treat a missing optional field as an unknown value, so
 * without this check a renamed field would not be noticed.
 *
 * @param fields Separated by spaces.
 */
export function requireFields(row: unknown, where: string, fields: string): void {
  const values: Readonly<Record<string, unknown>> = Object(row);
  const missing = fields.split(" ").filter((name) => typeof values[name] !== "string");
  if (missing.length > 0) throw unexpectedResponse(`${where} has no text in ${missing.join(", ")}`);
}

export function unexpectedResponse(how: string): SetupError {
  return new SetupError(`The answer differs from what is expected: ${how}.`);
}
