import { createHash } from "node:crypto";
import { readFileSync } from "node:fs";
import { join } from "node:path";

export function migrationsOf(root) {
  const read = (file) => readFileSync(join(root, "migrations", file), "utf8");
  return JSON.parse(read("meta/_journal.json")).entries.map(({ tag, when }) => ({
    tag,
    when,
    sha256: createHash("sha256")
      .update(read(`${tag}.sql`))
      .digest("hex"),
  }));
}
