#!/usr/bin/env node
import { Command, Option } from "commander";
import { INDEX_CODES } from "../market/index-types.ts";
import { asDiskFull, SetupError, systemCode } from "../platform/errors.ts";
import { expandHome } from "../platform/files/home.ts";
import { VERSION } from "../platform/package.ts";
import { addBacktestCommand } from "./backtest-command.ts";
import { addDicomCommands } from "./dicom/commands.ts";
import { addExamples } from "./examples.ts";
import { collectPaths, dataDirOption, parseCode, parseDay } from "./options.ts";

// Outside production, graphql-js looks for a second copy of itself in its type checks, which is
// slow.
process.env.NODE_ENV ??= "production";

// Each command is imported when it runs, so that it loads only its own dependencies.
const program = new Command("tickscan")
  .description("A GraphQL server for Korean stock data, with a DICOM archive.")
  .version(VERSION);

program
  .command("serve")
  .description("run the server, with its embedded database unless DATABASE_URL is set")
  .option(
    "--host <address>",
    "where to listen (HOST); anything but loopback needs an API key (default: 127.0.0.1)",
  )
  .option("--port <number>", "the port (PORT); 0 takes a free one (default: 4000)")
  .addOption(dataDirOption())
  .action(async (options) => (await import("./serve.ts")).serve(options));

program
  .command("load")
  .description("load years of history from KRX, or else from KIS; the same command again resumes")
  .option("--years <number>", "how many years before today to begin", Number, 10)
  .option("--dry-run", "only say how many calls and how long it needs")
  .option("--yes", "start without asking")
  .addOption(dataDirOption())
  .action(async (options) => (await import("./load.ts")).load(options));

program
  .command("import")
  .description("import prices, listings and DART's bulk files, and exit once they can be screened")
  .argument(
    "<paths...>",
    "CSV, TSV, JSON, xlsx, xls or Parquet files, folders, .gz and .zip",
    collectPaths,
  )
  .option("--code <code>", "the stock, for files that name none", parseCode)
  .addOption(
    new Option("--index <index>", "read the files as the history of this index").choices(
      INDEX_CODES,
    ),
  )
  .option("--date <day>", "the trading day, for files that name none", parseDay)
  .addOption(
    new Option(
      "--basis <basis>",
      "what was adjusted: nothing, prices and volume, or only prices",
    ).choices(["raw", "adjusted", "price-adjusted"]),
  )
  .addOption(
    new Option("--date-order <order>", "how to read a date like 01/02/03").choices([
      "ymd",
      "dmy",
      "mdy",
    ]),
  )
  .addOption(
    new Option("--decimal <mark>", "how to read a number like 1.234").choices(["point", "comma"]),
  )
  .option("--replace", "let these files' bars replace stored ones that differ")
  .option("--dry-run", "only report; needs no database")
  .option("--json", "print the report as JSON; a dry run adds the bars")
  .addOption(dataDirOption())
  .action(async (paths, options) => (await import("./import.ts")).importPaths(paths, options));

const collectValues = (value: string, earlier: string[] = []): string[] => [...earlier, value];
program
  .command("export")
  .description("write the stored daily bars to a file, with a row for each stock and day")
  .argument("<file>", "where they go; .csv or .parquet picks the format", expandHome)
  .option("--from <day>", "the first day (default: the earliest stored)", parseDay)
  .option("--to <day>", "the last day (default: the latest stored)", parseDay)
  .option(
    "--code <code>",
    "only this stock; repeat it for more (default: all, delisted ones too)",
    collectValues,
  )
  .option("--adjusted", "put prices and volumes in the latest day's units (default: as traded)")
  .option(
    "--metric <metric>",
    "add a metric such as RSI_14 or PER, or ALL; repeat it for more",
    collectValues,
  )
  .addOption(dataDirOption())
  .action(async (file, options) => (await import("./export.ts")).exportFile(file, options));

addBacktestCommand(program);

program
  .command("run")
  .description(
    "run a pipeline for a day or a range, wait for it and what it triggers, and exit 0 only on success",
  )
  .argument(
    "<pipeline>",
    "daily_price_ingestion, closing_prices, indicator_calculation, reference_refresh, dart_ingestion, dart_backfill, imaging_verify, imaging_rebuild, or one from PIPELINES_DIR",
  )
  .option(
    "--date <day>",
    "the day, or the first of a range (default: the latest that it can do)",
    parseDay,
  )
  .option(
    "--to <day>",
    "backfill up to this day; the same range again goes on where it stopped",
    parseDay,
  )
  .option("--no-retry", "fail at the first error")
  .addOption(dataDirOption())
  .action(async (pipeline, options) => (await import("./run.ts")).run(pipeline, options));

program
  .command("worker")
  .description("run jobs and schedules, beside any number of servers and other workers")
  .addOption(dataDirOption())
  .action(async (options) => (await import("./worker.ts")).worker(options));

const key = program.command("key").description("make, list and revoke API keys");
key
  .command("create")
  .description("make a key and print it, this once; from then on every request needs a key")
  .argument("[name]", "what the key is for", "unnamed")
  .option(
    "--scope <scopes...>",
    "market: or imaging:, then read, write or admin; a level includes the lower ones (default: market:read)",
  )
  .option("--rate <number>", "requests a second, on each server (default: RATE_LIMIT_PER_SECOND)")
  .option("--json", "print JSON")
  .addOption(dataDirOption())
  .action(async (name, options) => (await import("./key.ts")).create(name, options));
key
  .command("list")
  .description("list the keys, without their secrets")
  .option("--json", "print JSON")
  .addOption(dataDirOption())
  .action(async (options) => (await import("./key.ts")).list(options));
key
  .command("revoke")
  .description("refuse a key from now on, and end its streams")
  .argument("<key>", "its id or name")
  .addOption(dataDirOption())
  .action(async (idOrName, options) => (await import("./key.ts")).revoke(idOrName, options));

program
  .command("schema")
  .description("print the GraphQL schema")
  .action(async () => (await import("./schema.ts")).schema());

program
  .command("doctor")
  .description("check the settings and each configured service, and say what to fix")
  .option(
    "--save-answers <file>",
    "save what KIS, KRX and DART answered, without keys or tokens, for a bug report",
    expandHome,
  )
  .addOption(dataDirOption())
  .action(async (options) => (await import("./doctor.ts")).doctor(options));

program
  .command("backup")
  .description("copy the database and the image store into a new folder, also while servers run")
  .argument("<folder>", "where the backup goes; it must not exist yet", expandHome)
  .option("--allow-missing", "save what is left when image files are missing or damaged")
  .addOption(dataDirOption())
  .action(async (folder, options) => (await import("./backup.ts")).backup(folder, options));

program
  .command("restore")
  .description("check a backup and load it into a new data directory or an empty database")
  .argument("<folder>", "what `tickscan backup` made", expandHome)
  .addOption(dataDirOption())
  .action(async (folder, options) => (await import("./backup.ts")).restore(folder, options));

addDicomCommands(program);
addExamples(program);

// `console.log` ignores errors, so output redirected to a full disk would be lost silently.
process.stdout.on("error", (error) => {
  if (systemCode(error) === "EPIPE") return;
  console.error(`tickscan: Cannot write the output. ${(asDiskFull(error) ?? error).message}`);
  process.exitCode = 1;
});

try {
  await program.parseAsync();
} catch (error) {
  const failure = error instanceof SetupError ? error : asDiskFull(error);
  if (!failure) throw error;
  console.error(`tickscan: ${failure.message}`);
  process.exitCode = 1;
}
