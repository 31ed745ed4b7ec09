import { resolve } from "node:path";
import { type Logger, pino, stdTimeFunctions } from "pino";
import { withTimeout } from "../async.ts";
import { describeDatabaseFailure, unwrapQueryError } from "../database-failures.ts";
import { describeError, SetupError, systemCode, toError } from "../errors.ts";
import { type Environment, readSettings } from "../settings.ts";
import { currentLogIds } from "./context.ts";
import { createFormatter } from "./formats.ts";
import { type LogPressure, Output } from "./output.ts";
import { RotatingFile } from "./rotating-file.ts";
import { LOG_LEVELS, type LogLevel, type LogSettings, logSettings } from "./settings.ts";
import { consoleTarget, type Target } from "./targets.ts";

export type { Logger };

const FLUSH_TIMEOUT_MS = 3000;

/** The process's loggers, and the outputs behind them. */
export class Logging {
  readonly log: Logger;
  /**
   * Authentication and admin actions. It is written whatever the level, unless that is `silent`.
   */
  readonly audit: Logger;
  readonly #outputs = new Map<string, Output>();

  /** @param console The target for lines that have no log file of their own. */
  constructor(
    private readonly settings: LogSettings,
    console: Target = consoleTarget(process.stdout),
    coloured = process.stdout.isTTY && !process.env.NO_COLOR,
  ) {
    const consoleOutput = new Output(
      console,
      createFormatter(settings.LOG_FORMAT, coloured),
      settings,
    );
    this.#outputs.set("", consoleOutput);
    const outputsFor = (name: LogLevel | "audit"): Output[] => {
      const own =
        this.#fileOutput(`LOG_FILE_${name.toUpperCase() as Uppercase<typeof name>}`) ??
        consoleOutput;
      return [...new Set([own, this.#fileOutput("LOG_FILE") ?? own])];
    };
    const outputsByLevel = new Map(
      LOG_LEVELS.map((level) => [pino.levels.values[level], outputsFor(level)]),
    );
    const auditOutputs = outputsFor("audit");
    this.log = createPino(settings.LOG_LEVEL, (level) => outputsByLevel.get(level) ?? []);
    this.audit = createPino(
      settings.LOG_LEVEL === "silent" ? "silent" : "info",
      () => auditOutputs,
    ).child({
      stream: "audit",
    });
  }

  /**
   * For a short command. By default it logs warnings and above. It writes synchronously to stderr,
   * so that stdout contains only the command's result.
   */
  static forCommand(level: LogLevel = "warn"): Logging {
    const settings = readSettings(logSettings, { LOG_LEVEL: level, LOG_MODE: "sync" });
    return new Logging(settings, consoleTarget(process.stderr), process.stderr.isTTY);
  }

  /**
   * For a server or a worker. On an uncaught error, it logs the error and flushes before the
   * process exits.
   */
  static forProcess(environment: Environment): Logging {
    const logging = new Logging(readSettings(logSettings, environment));
    process.on("exit", () => logging.flushSync());
    process.on("uncaughtException", (err) => {
      logging.log.fatal({ err }, "An uncaught error ends the process");
      void logging.close().finally(() => process.exit(1));
    });
    return logging;
  }

  /** The counts of written, waiting and dropped lines, summed over the outputs. */
  get pressure(): LogPressure {
    const all = [...this.#outputs.values()].map(({ pressure }) => pressure);
    const names = Object.keys(all[0] as LogPressure) as (keyof LogPressure)[];
    return Object.fromEntries(
      names.map((name) => [name, all.reduce((sum, pressure) => sum + pressure[name], 0)]),
    ) as Record<keyof LogPressure, number>;
  }

  flushSync(): void {
    for (const output of this.#outputs.values()) output.flushSync();
  }

  /** Writes what is buffered, but does not wait for ever on a disk that hangs. */
  async close(): Promise<void> {
    await withTimeout(
      FLUSH_TIMEOUT_MS,
      Promise.all([...this.#outputs.values()].map((output) => output.flush())),
    ).catch(() => {});
  }

  /** Settings that name the same file share one output. */
  #fileOutput(
    setting: "LOG_FILE" | `LOG_FILE_${Uppercase<LogLevel | "audit">}`,
  ): Output | undefined {
    const { [setting]: given, LOG_ROTATE_BYTES, LOG_ROTATE_FILES, LOG_FILE_FORMAT } = this.settings;
    if (given === undefined) return undefined;
    const path = resolve(given);
    const coloured = false;
    try {
      const output =
        this.#outputs.get(path) ??
        new Output(
          new RotatingFile(path, LOG_ROTATE_BYTES, LOG_ROTATE_FILES),
          createFormatter(LOG_FILE_FORMAT, coloured),
          this.settings,
        );
      this.#outputs.set(path, output);
      return output;
    } catch (error) {
      throw new SetupError(`${setting} cannot be written (${describeError(error)}).`);
    }
  }
}

function createPino(level: string, outputsFor: (level: number) => readonly Output[]): Logger {
  // With this symbol set, pino sets `lastLevel` before each write.
  const stream = {
    [Symbol.for("pino.metadata")]: true,
    lastLevel: 0,
    write(json: string): void {
      for (const output of outputsFor(stream.lastLevel)) output.add(json);
    },
  };
  return pino(
    {
      level,
      base: undefined,
      timestamp: stdTimeFunctions.isoTime,
      formatters: { level: (label) => ({ level: label }) },
      serializers: { err: serializeError },
      mixin: () => ({ ...currentLogIds() }),
    },
    stream,
  );
}

/**
 * Keeps only known properties, because libraries attach requests, passwords and row values to their
 * errors.
 */
export function serializeError(thrown: unknown): Record<string, unknown> {
  const error = toError(unwrapQueryError(thrown));
  const frames = error.stack?.split("\n").filter((line) => /^\s+at /.test(line));
  return {
    type: error.name,
    code: systemCode(error),
    message: error.message,
    ...describeDatabaseFailure(thrown),
    stack: frames?.join("\n"),
  };
}
