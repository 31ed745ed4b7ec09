import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, onTestFinished } from "vitest";
import { startServer } from "../../../src/cli/start-server.ts";
import { post } from "../../support/clients.ts";
import { createDatabase } from "../../support/database.ts";
import { temporaryFolder } from "../../support/process.ts";

export const DAY = "2025-06-09";

export const pipelineOf = (name, tasks, more = {}) => ({
  name,
  subject: "imaging",
  tasks,
  ...more,
});

export function folderOf(files) {
  const folder = temporaryFolder();
  for (const [name, text] of Object.entries(files)) writeFileSync(join(folder, name), text);
  return folder;
}

const RUN = `id status message trigger date definition { name subject after }
  tasks { name status error { code message } attempts { error { code } } }
  logs(first: 10000) { totalCount nodes { task level message } } triggered { id }`;

/** A server started as a user's program would. The market is off unless asked for, since it starts slowly. */
export async function startOwnServer({ settings = {}, ...options } = {}) {
  const DATABASE_URL = settings.DATABASE_URL ?? (await createDatabase("migrated"));
  const entries = [];
  const server = await startServer({
    log: (entry) => entries.push(entry),
    ...options,
    settings: {
      PORT: 0,
      DATA_DIR: temporaryFolder(),
      MODULES: "imaging",
      RETRY_LIMIT: 0,
      ...settings,
      DATABASE_URL,
    },
  });
  onTestFinished(server.stop);
  const ask = async (query, variables?) => {
    const { data, errors } = (await post(server.url, { query, variables })).body;
    expect(errors).toBeUndefined();
    return Object.values(data)[0];
  };
  const read = (id) => ask(`{ run(id: "${id}") { ${RUN} } }`);
  const begin = async (pipeline, date = DAY) =>
    (await ask(`mutation { runStart(pipeline: "${pipeline}", date: "${date}") { run { id } } }`))
      .run.id;
  const ended = async (id) => {
    await expect
      .poll(async () => (await ask(`{ run(id: "${id}") { status } }`)).status, {
        timeout: 45_000,
        interval: 100,
      })
      .not.toBe("RUNNING");
    return read(id);
  };
  return {
    ...server,
    DATABASE_URL,
    entries,
    ask,
    read,
    begin,
    ended,
    run: async (pipeline, date?) => ended(await begin(pipeline, date)),
    cancel: (id) => ask(`mutation { runCancel(id: "${id}") { run { status } } }`),
  };
}

export const errorsOf = (run) =>
  Object.fromEntries(run.tasks.map(({ name, error }) => [name, error]));
export const linesOf = (run) => run.logs.nodes.map(({ message }) => message);
