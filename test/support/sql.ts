import pg from "pg";

export const databaseUrl = (socketFolder, name) =>
  `postgres://tickscan@/${name}?host=${socketFolder}`;

export async function runSql(url, text, values?) {
  const client = new pg.Client(url);
  await client.connect();
  try {
    return (await client.query(text, values)).rows;
  } finally {
    await client.end();
  }
}
