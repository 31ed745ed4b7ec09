import { randomBytes } from "node:crypto";
import { inject } from "vitest";
import { databaseUrl, runSql } from "./sql.ts";

export { runSql };

const urlOf = (name) => databaseUrl(inject("postgresSocketFolder"), name);

/** The URL of a new database, which is empty unless the template is "migrated". */
export async function createDatabase(template = "template1") {
  const name = `test_${randomBytes(6).toString("hex")}`;
  await runSql(urlOf("postgres"), `create database ${name} template ${template}`);
  return urlOf(name);
}
