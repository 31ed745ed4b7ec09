// `tickscan dicom import`: stores files in the archive, and prints a report.
import { existsSync } from "node:fs";
import { resolve } from "node:path";
import { Archive } from "../../imaging/archive.ts";
import { filesListedIn } from "../../imaging/intake/dicomdir.ts";
import { isInArchive, type Outcome } from "../../imaging/intake/intake.ts";
import { filesUnder, type Source, sourcesIn } from "../../imaging/intake/sources.ts";
import { readImagingSettings } from "../../imaging/settings.ts";
import { collect } from "../../platform/concurrency.ts";
import { openDatabase } from "../../platform/database/database.ts";
import { SetupError } from "../../platform/errors.ts";
import { withLifetime } from "../../platform/lifetime.ts";
import { unique } from "../../platform/lists.ts";
import { Logging } from "../../platform/logging/log.ts";
import { printable } from "../../platform/printable.ts";
import { platformSettings, readSettings } from "../../platform/settings.ts";
import { type CommonOptions, environmentWith } from "../options.ts";
import { ProgressBar } from "../progress-bar.ts";

const STATUSES = ["STORED", "REPLACED", "DUPLICATE", "CONFLICT", "SKIPPED", "FAILED"] as const;

export async function importDicom(
  paths: readonly string[],
  { dataDir, replace, json }: CommonOptions & { replace?: boolean; json?: boolean },
): Promise<void> {
  const environment = environmentWith({ DATA_DIR: dataDir });
  const platform = readSettings(platformSettings, environment);
  if (!platform.MODULES.includes("imaging")) {
    throw new SetupError("Imaging is switched off by MODULES.");
  }
  const settings = readImagingSettings(environment, platform.DATA_DIR);
  const missing = paths.find((path) => !existsSync(path));
  if (missing !== undefined) throw new SetupError(`${printable(missing)} does not exist.`);
  const files = await filesToImport(paths);

  const bar = new ProgressBar();
  const outcomes = await withLifetime(async (lifetime) => {
    lifetime.defer(() => bar.clear());
    const log = Logging.forCommand().log;
    const archive = await Archive.open(
      settings,
      await openDatabase(platform, log, lifetime),
      log,
      lifetime,
    );
    return collect(
      archive.intake.store(sourcesOf(files, bar), {
        actor: { channel: "COMMAND", key: null },
        replace,
      }),
    );
  });

  if (json) {
    console.log(JSON.stringify({ files: outcomes.map(asJson) }));
  } else {
    console.log(
      [...outcomes.flatMap(messagesFor), summary(outcomes)]
        .map((line) => printable(line))
        .join("\n"),
    );
  }
  const refusedCount = outcomes.filter(
    ({ status }) => status === "FAILED" || status === "CONFLICT",
  ).length;
  const diskFullReason =
    outcomes.find(({ retryReason }) => retryReason === "DISK_FULL")?.reason ?? "";
  if (refusedCount > 0) {
    throw new SetupError(
      `${pluralize(refusedCount, "file")} could not be stored. ${diskFullReason}`.trim(),
    );
  }
  if (!outcomes.some(isInArchive)) throw new SetupError("No DICOM instance was found there.");
}

/**
 * A path to a DICOMDIR (the index file of a CD) also imports the files that it lists, unless
 * another path includes them.
 */
async function filesToImport(paths: readonly string[]): Promise<string[]> {
  const givenFiles = (await Promise.all(paths.map((path) => collect(filesUnder(path))))).flat();
  const dicomdirFiles = (await Promise.all(paths.map(filesListedIn))).flat();
  const givenPaths = new Set(givenFiles.map((path) => resolve(path)));
  return [...givenFiles, ...unique(dicomdirFiles).filter((path) => !givenPaths.has(resolve(path)))];
}

async function* sourcesOf(files: readonly string[], bar: ProgressBar): AsyncGenerator<Source> {
  for (const [index, file] of files.entries()) {
    for await (const source of sourcesIn(file)) {
      bar.show(source.name, (index + (source.zipProgress ?? 0)) / files.length);
      yield source;
    }
  }
}

function asJson({ name, status, reason, warnings, address }: Outcome): object {
  // `address` has the study, series and instance UIDs.
  return { path: name, status, reason: reason ?? null, warnings, ...address };
}

function messagesFor({ name, status, reason, warnings }: Outcome): string[] {
  const label = status === "SKIPPED" ? "passed over" : status.toLowerCase();
  return reason
    ? [`${name}: ${label}: ${reason}`]
    : warnings.map((warning) => `${name}: note: ${warning}`);
}

const pluralize = (count: number, one: string, many = `${one}s`): string =>
  `${count.toLocaleString("en")} ${count === 1 ? one : many}`;

function summary(outcomes: readonly Outcome[]): string {
  const statusCounts = STATUSES.flatMap((wanted) => {
    const count = outcomes.filter(({ status }) => status === wanted).length;
    return count > 0 || wanted === "STORED"
      ? `${count.toLocaleString("en")} ${wanted.toLowerCase()}`
      : [];
  });
  const kept = outcomes.filter(isInArchive);
  const countDistinct = (key: "studyUid" | "seriesUid"): number =>
    new Set(kept.map(({ address }) => address?.[key])).size;
  const studiesAndSeries = `${pluralize(countDistinct("studyUid"), "study", "studies")}, ${pluralize(countDistinct("seriesUid"), "series", "series")}`;
  return `${pluralize(outcomes.length, "file")}: ${statusCounts.join(", ")} (${studiesAndSeries}).`;
}
