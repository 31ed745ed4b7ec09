import { once } from "node:events";
import { existsSync } from "node:fs";
import { statfs, writeFile } from "node:fs/promises";
import { connect } from "node:net";
import { dirname } from "node:path";
import { openMailer } from "../jobs/notify/mailer.ts";
import { loadDefinitions } from "../jobs/user/load.ts";
import { AnswerLog } from "../market/diagnostics/answer-log.ts";
import { dartProbes } from "../market/diagnostics/dart-probes.ts";
import { kisProbes } from "../market/diagnostics/kis-probes.ts";
import { krxProbes } from "../market/diagnostics/krx-probes.ts";
import type { Probe } from "../market/diagnostics/probe.ts";
import type { Market } from "../market/market.ts";
import type { MarketSettings } from "../market/settings.ts";
import { withTimeout } from "../platform/async.ts";
import { findEncodingProblem, findPrivilegeProblem } from "../platform/database/requirements.ts";
import { describeError, SetupError } from "../platform/errors.ts";
import { type Lifetime, withLifetime } from "../platform/lifetime.ts";
import { Logging } from "../platform/logging/log.ts";
import { logSettings } from "../platform/logging/settings.ts";
import { VERSION } from "../platform/package.ts";
import { openPlatform, type Platform } from "../platform/platform.ts";
import { printable } from "../platform/printable.ts";
import { readSettings } from "../platform/settings.ts";
import { isLoopback } from "../server/access/authenticator.ts";
import { listKeys } from "../server/access/keys.ts";
import { checkEnvFile, checkSettingNames } from "./doctor-settings.ts";
import { type CommonOptions, environmentWith } from "./options.ts";
import { openServices, readAllSettings, type Settings } from "./services.ts";
import { exitSoon } from "./signals.ts";

const MIN_FREE_BYTES = 2 ** 30;
const MAX_CLOCK_SKEW_MS = 5000;
const CONNECT_TIMEOUT_MS = 5000;
const NAME_WIDTH = 16;

/**
 * Runs one check and prints its result. Returns undefined if the check failed. The error's message
 * should say what to fix.
 */
async function check<T>(
  name: string,
  work: () => T | Promise<T>,
  describe: (result: T) => string = String,
): Promise<T | undefined> {
  try {
    const result = await work();
    console.log(printable(`ok    ${name.padEnd(NAME_WIDTH)} ${describe(result)}`));
    return result;
  } catch (error) {
    console.log(printable(`FAIL  ${name.padEnd(NAME_WIDTH)} ${describeError(error)}`));
    process.exitCode = 1;
    return undefined;
  }
}

/** `tickscan doctor`. Checks the settings and each configured service. It sends no mail. */
export async function doctor(options: CommonOptions & { saveAnswers?: string }): Promise<void> {
  const path = options.saveAnswers;
  if (path && !existsSync(dirname(path))) {
    throw new SetupError(`The folder ${printable(dirname(path))} does not exist.`);
  }
  await check(".env", checkEnvFile);
  await check("Names", checkSettingNames);
  const readAll = (): Settings => {
    const environment = environmentWith({ DATA_DIR: options.dataDir });
    readSettings(logSettings, environment);
    return readAllSettings(environment);
  };
  const settings = await check(
    "Settings",
    readAll,
    ({ platform }) => `modules: ${platform.MODULES.join(", ")}`,
  );
  if (!settings) return;
  const { SMTP_URL, ALERT_WEBHOOK_URL } = settings.jobs;
  // Records the responses of KIS, KRX and DART, for --save-answers.
  const answers = new AnswerLog();
  await withLifetime((lifetime) => checkServices(settings, answers, lifetime));
  if (SMTP_URL) {
    await check(
      "Mail",
      async () => (await openMailer(SMTP_URL)).verify(),
      () => "the server accepts the login",
    );
  }
  if (ALERT_WEBHOOK_URL) {
    await check("Webhook", () => checkReachable(ALERT_WEBHOOK_URL, "ALERT_WEBHOOK_URL"));
  }
  if (path) {
    await check("Answers", () => saveAnswers(answers, path));
  } else if (answers.answers.length > 0 && process.exitCode) {
    console.log("For a bug report, --save-answers FILE saves what KIS, KRX and DART answered.");
  }
  exitSoon();
}

async function checkServices(
  settings: Settings,
  answers: AnswerLog,
  lifetime: Lifetime,
): Promise<void> {
  const { DATABASE_URL, DATA_DIR } = settings.platform;
  const open = (): Promise<Platform> =>
    openPlatform(settings.platform, Logging.forCommand("fatal"), lifetime);
  const platform = await check(
    "Database",
    open,
    () => `${DATABASE_URL ? "DATABASE_URL" : `embedded, in ${DATA_DIR}`}, migrated`,
  );
  if (!platform) return;
  const { db, redis, scratch } = platform;

  const problemFinders = { Encoding: findEncodingProblem, Privileges: findPrivilegeProblem };
  for (const [name, findProblem] of Object.entries(problemFinders)) {
    const problem = await findProblem(db.$client);
    if (problem) await check(name, () => Promise.reject(new SetupError(problem)));
  }
  await check("Clock", async () => {
    const localTime = Date.now();
    const { rows } = await db.$client.query("select extract(epoch from now()) * 1000 as ms");
    const skewMs = Math.abs(localTime - rows[0].ms);
    if (skewMs > MAX_CLOCK_SKEW_MS) {
      throw new SetupError(
        `It is ${Math.round(skewMs / 1000)} s from the database's. Set both by NTP.`,
      );
    }
    return "agrees with the database's";
  });
  await check("Disk", async () => {
    const { bavail, bsize } = await scratch
      .withFolder((folder) => statfs(folder))
      .catch((error: unknown) => {
        throw new SetupError(
          `${DATA_DIR} cannot be written (${describeError(error)}). Choose another with --data-dir.`,
        );
      });
    const free = `${((bavail * bsize) / 2 ** 30).toFixed(1)} GiB free in ${DATA_DIR}`;
    if (bavail * bsize < MIN_FREE_BYTES) {
      throw new SetupError(`Only ${free}. Make room, or choose another with --data-dir.`);
    }
    return free;
  });
  await check("Access", async () => {
    const keys = await listKeys(db);
    const active = keys.filter(({ revokedAt }) => !revokedAt).length;
    if (active > 0) return `${active} active ${active === 1 ? "key" : "keys"}`;
    if (keys.length === 0 && isLoopback(settings.server.HOST)) {
      return "keyless, from this machine only";
    }
    throw new SetupError(
      "No key is active, so nobody could get in. Make one with `tickscan key create`.",
    );
  });
  if (redis) {
    const throwUnreachable = (): never => {
      throw new SetupError(
        "It does not answer. Start it, or check the address and password in REDIS_URL.",
      );
    };
    await check(
      "Redis",
      () => redis.ping().catch(throwUnreachable),
      () => "answers",
    );
  }
  const { PIPELINES_DIR, ...jobs } = settings.jobs;
  const definitions = PIPELINES_DIR
    ? await check(
        "Pipelines",
        () => loadDefinitions(PIPELINES_DIR),
        ({ length }) => `${length} loaded from ${PIPELINES_DIR}`,
      )
    : [];
  const services = await check(
    "Jobs",
    () =>
      openServices({ ...settings, jobs }, platform, lifetime, {
        runsJobs: false,
        runsSchedules: false,
        definitions,
      }),
    () => "the queue is ready",
  );
  if (services?.market && settings.market) {
    await checkSources(services.market, settings.market, answers, lifetime);
  }
}

async function checkSources(
  { source, calendar, platform }: Market,
  { kis, krx, dart }: MarketSettings,
  answers: AnswerLog,
  lifetime: Lifetime,
): Promise<void> {
  await check("Prices", () => source.description);
  if (kis) await runProbes(kisProbes(kis, calendar, platform, answers, lifetime));
  if (krx) await runProbes(krxProbes(krx, calendar, platform.db, answers, lifetime));
  if (dart) await runProbes(dartProbes(dart, platform.db, answers, lifetime));
}

/** A probe is one test call to KIS, KRX or DART. Some failures make the later probes useless. */
async function runProbes(probes: readonly Probe[]): Promise<void> {
  for (const { name, run, skipRestOnFailure } of probes) {
    const result = await check(name, run);
    if (result === undefined && skipRestOnFailure) return;
  }
}

async function saveAnswers({ answers }: AnswerLog, path: string): Promise<string> {
  const report = { version: VERSION, savedAt: new Date(), answers };
  await writeFile(path, `${JSON.stringify(report, null, 2)}\n`);
  return `${answers.length} answers are saved in ${path}, without keys or tokens`;
}

/** Opens a TCP connection and sends nothing. */
async function checkReachable(address: string, setting: string): Promise<string> {
  const { hostname, port, protocol } = new URL(address);
  const socket = connect(
    Number(port) || (/^(https|wss):/.test(protocol) ? 443 : 80),
    hostname.replaceAll(/[[\]]/g, ""),
  );
  try {
    await withTimeout(CONNECT_TIMEOUT_MS, once(socket, "connect"));
    return `${hostname} takes connections`;
  } catch (error) {
    throw new SetupError(
      `${hostname} cannot be reached (${describeError(error)}). Check ${setting} and the firewall.`,
    );
  } finally {
    socket.destroy();
  }
}
