import { expect, onTestFinished } from "vitest";
import { startApplication } from "../../src/cli/application.ts";
import { Lifetime } from "../../src/platform/lifetime.ts";
import { Logging } from "../../src/platform/logging/log.ts";
import { logSettings } from "../../src/platform/logging/settings.ts";
import { openPlatform } from "../../src/platform/platform.ts";
import { platformSettings, readSettings } from "../../src/platform/settings.ts";
import { createKey } from "../../src/server/access/keys.ts";
import { connect, post } from "./clients.ts";
import { createDatabase } from "./database.ts";
import { KisStandIn } from "./kis/stand-in.ts";
import { temporaryFolder } from "./process.ts";

function testLifetime() {
  const lifetime = new Lifetime();
  onTestFinished(() => lifetime.close());
  return lifetime;
}

/** Real logging, whose console is an array of JSON lines. */
function recordingLogger(environment) {
  const lines: string[] = [];
  const writeSync = (bytes) => lines.push(String(bytes)) && bytes.length;
  const settings = readSettings(logSettings, {
    LOG_LEVEL: "trace",
    LOG_FORMAT: "json",
    LOG_MODE: "sync",
    ...environment,
  });
  return { log: new Logging(settings, { bytesLeft: Number.POSITIVE_INFINITY, writeSync }), lines };
}

export async function startPlatform(environment = {}) {
  const DATABASE_URL = environment.DATABASE_URL ?? (await createDatabase("migrated"));
  const settings = readSettings(platformSettings, {
    DATA_DIR: temporaryFolder(),
    ...environment,
    DATABASE_URL,
  });
  const { log, lines } = recordingLogger(environment);
  return { ...(await openPlatform(settings, log, testLifetime())), DATABASE_URL, logLines: lines };
}

/** The whole server in this process, on a free port and a database of its own. It stops with the test. */
export async function startApp(environment = {}) {
  const DATABASE_URL = environment.DATABASE_URL ?? (await createDatabase("migrated"));
  const { log, lines } = recordingLogger(environment);
  const DATA_DIR = environment.DATA_DIR ?? temporaryFolder();
  const lifetime = testLifetime();
  const app = await startApplication(
    { PORT: "0", DATA_DIR, ...environment, DATABASE_URL },
    log,
    lifetime,
  );
  return {
    ...app,
    DATABASE_URL,
    DATA_DIR,
    logLines: lines,
    fanout: app.server.dependencies.fanout,
    stop: () => lifetime.close(),
    query: async (query, variables?, key?) =>
      (await post(app.url, { query, variables }, key ? { authorization: `Bearer ${key}` } : {}))
        .body,
    /** The one field of an answer that must have no errors. */
    ask: async (query, variables?) => {
      const { data, errors } = (await post(app.url, { query, variables })).body;
      expect(errors).toBeUndefined();
      return Object.values(data)[0];
    },
    connect: (key?) => connect(app.url, key),
    createKey: async (...scopes) => {
      const key = await createKey(app.platform.db, "test", scopes);
      await expect.poll(() => app.server.dependencies.authenticator.keyring.keyless).toBe(false);
      return key;
    },
  };
}

export async function startKis(options = {}) {
  const kis = await KisStandIn.start(options);
  onTestFinished(() => kis.close());
  return kis;
}

/** The server with the real KIS client, pointed at a stand-in. */
export async function startKisApp(environment = {}, options = {}) {
  const kis = await startKis(options);
  const polling = { POLL_OPEN_SECONDS: "0.1", POLL_CLOSED_SECONDS: "0.1" };
  return { kis, app: await startApp({ ...kis.environment, ...polling, ...environment }) };
}
