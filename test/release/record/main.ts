// Records what a release offers and what it stores, by running it. ../README.md says when and how.
import {
  cpSync,
  existsSync,
  mkdirSync,
  mkdtempSync,
  readFileSync,
  rmSync,
  writeFileSync,
} from "node:fs";
import { tmpdir } from "node:os";
import { join, resolve } from "node:path";
import { gzipSync } from "node:zlib";
import { parse, print, visit } from "graphql";
import { EmbeddedPostgres } from "../../../src/platform/database/embedded/embedded-postgres.ts";
import { withLifetime } from "../../../src/platform/lifetime.ts";
import { Logging } from "../../../src/platform/logging/log.ts";
import { databaseUrl, runSql } from "../../support/sql.ts";
import { commandsOf } from "../support/commands.ts";
import { declarationsOf, exportsOf } from "../support/exports.ts";
import { FIXTURES } from "../support/fixtures.ts";
import { migrationsOf } from "../support/migrations.ts";
import { answerOf, responseOf } from "../support/requests.ts";
import { settingsOf } from "../support/settings.ts";
import { dumpAsSql } from "./dump.ts";
import { NOW, populate } from "./populate.ts";
import { Release } from "./release.ts";
import { QUERIES, routesTo } from "./requests.ts";

const [name, checkout] = process.argv.slice(2);
if (!checkout) throw new Error("Usage: tsx test/release/record/main.ts <name> <built checkout>");
const root = resolve(checkout);
const target = join(FIXTURES, name);
if (existsSync(target)) throw new Error(`${target} exists. A release is recorded once.`);

await withLifetime(async (lifetime) => {
  const folder = mkdtempSync(join(tmpdir(), "tickscan-record-"));
  lifetime.defer(() => rmSync(folder, { recursive: true, force: true }));
  const output = join(folder, "fixtures");
  mkdirSync(output);
  const writeJson = (file, value) =>
    writeFileSync(join(output, file), `${JSON.stringify(value, null, 1)}\n`);

  lifetime.own(await EmbeddedPostgres.open(folder, Logging.forCommand().log));
  const DATABASE_URL = databaseUrl(join(folder, "postgres"), "postgres");
  const release = lifetime.own(new Release(root, folder, { DATABASE_URL, DATA_DIR: folder }));

  const schema = visit(parse(await release.run(["schema"])), {
    enter: (node) => (node.description ? { ...node, description: undefined } : undefined),
  });
  writeFileSync(join(output, "schema.graphql"), `${print(schema)}\n`);
  writeJson("declarations.json", declarationsOf(root));
  writeJson("surface.json", {
    bin: Object.keys(JSON.parse(readFileSync(join(root, "package.json"), "utf8")).bin),
    exports: await exportsOf(root),
    commands: commandsOf(root),
    settings: await settingsOf(root),
    migrations: migrationsOf(root),
  });

  const keys = await populate(release, lifetime);
  writeFileSync(join(output, "database.sql.gz"), gzipSync(await dumpAsSql(root, DATABASE_URL)));
  cpSync(join(folder, "images"), join(output, "images"), { recursive: true });
  // Operators keep tables of their own beside ours, under any name.
  await runSql(
    DATABASE_URL,
    `create table "나의 메모" (code text references stocks, note text); insert into "나의 메모" values ('100000', 'hold')`,
  );
  await release.run(["backup", join(output, "backup")]);

  const server = await release.serve({ WORKER: "off" });
  const answers = [];
  for (const query of QUERIES) {
    answers.push({ query, data: await answerOf(server.url, keys.admin, query) });
  }
  const routes = [];
  for (const route of routesTo("1.1.1.1")) {
    routes.push({ ...route, response: await responseOf(server.url, keys.admin, route) });
  }
  writeFileSync(join(output, "answers.json.gz"), gzipSync(JSON.stringify(answers)));
  writeJson("server.json", { now: NOW, keys, routes });

  cpSync(output, target, { recursive: true });
  console.log(`Recorded ${target}.`);
});
