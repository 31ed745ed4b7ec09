import { randomBytes } from "node:crypto";
import { runSql } from "./sql.ts";

/** A new user without privileges, and its URL for the same database. */
export async function createUser(adminUrl) {
  const user = `user_${randomBytes(6).toString("hex")}`;
  await runSql(adminUrl, `create role ${user} login`);
  const [{ database }] = await runSql(adminUrl, "select current_database() as database");
  return { user, database, url: adminUrl.replace("tickscan@", `${user}@`) };
}
