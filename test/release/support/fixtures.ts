import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { gunzipSync } from "node:zlib";
import { packagePath } from "../../../src/platform/package.ts";

export const FIXTURES = packagePath("test/release/generated");

/** Every recorded release. */
export function releases() {
  const names = readdirSync(FIXTURES);
  if (names.length === 0) throw new Error(`${FIXTURES} holds no release`);
  return names.map((name) => {
    const path = (file) => join(FIXTURES, name, file);
    const read = (file) => {
      const bytes = readFileSync(path(file));
      return String(file.endsWith(".gz") ? gunzipSync(bytes) : bytes);
    };
    return { name, path, read, json: (file) => JSON.parse(read(file)) };
  });
}
