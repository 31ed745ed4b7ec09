import { randomBytes } from "node:crypto";
import pg from "pg";
import { inject } from "vitest";

const urlOf = (name) => `postgres://tickscan@/${name}?host=${inject("postgresSocketFolder")}`;

export async function runSql(url, text, values?) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}

/** The URL of a new, empty database. */
export async function createDatabase() {
  const name = `test_${randomBytes(6).toString("hex")}`;
  await runSql(urlOf("postgres"), `create database ${name}`);
  return urlOf(name);
}
