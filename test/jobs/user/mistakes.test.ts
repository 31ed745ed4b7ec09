import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { requireKnownSettings } from "../../../src/cli/setting-names.ts";
import { startServer } from "../../../src/cli/start-server.ts";
import { castDateParameter } from "../../../src/jobs/pipelines/date-parameter.ts";
import { startOwnServer } from "./support.ts";

test("$1 is a date, except in strings, comments and names", () => {
  const text = `select '$1', E'\\'$1', $a$ $1 $a$, "$1", a$1 /* /* */ $1 */ -- $1\n`;
  expect(castDateParameter(text)).toEqual({ text, usesDate: false });
  expect(castDateParameter(`${text}, $1 - 1`).text).toBe(`${text}, ($1::date) - 1`);
});

test("a misspelt setting is refused, and every documented one is accepted", async () => {
  await expect(startServer({ settings: { PROT: 1 } })).rejects.toThrow("Not a setting: PROT.");
  const rows = readFileSync("docs/configuration.md", "utf8").matchAll(/^\| `([A-Z_]+)`/gm);
  const names = [...rows].map(([, name]) => name);
  expect(names).toContain("PORT");
  expect(() => requireKnownSettings(names)).not.toThrow();
});

test("stop returns although the log callback throws, and enqueue then says why it fails", async () => {
  const job = { name: "note", subject: "imaging", run() {} };
  const log = () => {
    throw new Error("Broken writer");
  };
  const server = await startOwnServer({ jobs: [job], log });
  await server.stop();
  await expect(server.enqueue(job, {})).rejects.toThrow("The server was stopped");
});
