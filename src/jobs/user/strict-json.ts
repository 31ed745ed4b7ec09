import { JobFailure, NOT_RETRYABLE } from "../queue/failure.ts";

/**
 * Like `JSON.stringify`, but refuses values that it would change without an error: NaN, an infinity
 * and an invalid date become null, and a Map or a Set becomes `{}`.
 *
 * @param label What the error calls `value`, such as "the payload".
 */
export function toStrictJson(value: unknown, label: string): string {
  return JSON.stringify(value, function (this: Record<string, unknown>, key, converted) {
    // `converted` is the result of `toJSON`, which hides an invalid date.
    const problem = describeUnsupported(this[key]);
    if (problem) {
      const where = key === "" ? label : `"${key}" in ${label}`;
      throw new JobFailure(
        "BAD_USER_INPUT",
        `JSON cannot hold ${where}: it is ${problem}.`,
        NOT_RETRYABLE,
      );
    }
    return converted;
  });
}

function describeUnsupported(value: unknown): string | undefined {
  if (typeof value === "number" && !Number.isFinite(value)) return String(value);
  if (typeof value === "bigint") return "a bigint, so pass it as a string";
  if (value instanceof Date && Number.isNaN(value.getTime())) return "an invalid date";
  if (value instanceof Map || value instanceof Set) return `a ${value.constructor.name}`;
  return undefined;
}
