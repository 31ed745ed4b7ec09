import { destination, type LevelWithSilent, type Logger, pino, stdTimeFunctions } from "pino";
import { systemCode, toError } from "./errors.ts";

export type { Logger };

export function createLogger(level: LevelWithSilent, output: "stdout" | "stderr"): Logger {
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
    },
    destination({ fd: output === "stdout" ? 1 : 2, sync: true }),
  );
}

/** Keeps named properties only: libraries hang requests, passwords and row values on their errors. */
export function serializeError(thrown: unknown): Record<string, unknown> {
  const error = toError(thrown);
  // Drizzle writes the statement's parameters into its message; the driver's own error has none.
  if ("params" in error && error.cause) return serializeError(error.cause);
  return { type: error.name, code: systemCode(error), message: error.message, stack: error.stack };
}
