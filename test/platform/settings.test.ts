import { writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { withEnvFile } from "../../src/platform/env-file.ts";
import { serializeError } from "../../src/platform/logging/log.ts";
import { platformSettings, readSettings } from "../../src/platform/settings.ts";
import { temporaryFolder } from "../support/process.ts";

const TEXT = '# 설정\r\nexport KIS_APP_KEY = abc \r\nKIS_APP_SECRET="s/e+c=="\r\nPORT=1\r\n';

test.each([
  ["UTF-8", Buffer.from(TEXT)],
  ["UTF-8 with a byte-order mark", Buffer.from(`\ufeff${TEXT.replace("# 설정\r\n", "")}`)],
  ["UTF-16 from PowerShell", Buffer.from(`\ufeff${TEXT}`, "utf16le")],
  ["big-endian UTF-16", Buffer.from(`\ufeff${TEXT}`, "utf16le").swap16()],
])("a .env file in %s is read, and the environment wins over it", (_, bytes) => {
  const path = join(temporaryFolder(), ".env");
  writeFileSync(path, bytes);
  expect(withEnvFile({ PORT: "2" }, path)).toEqual({
    KIS_APP_KEY: "abc",
    KIS_APP_SECRET: "s/e+c==",
    PORT: "2",
  });
});

test("an empty setting counts as unset", () => {
  expect(readSettings(platformSettings, { DATABASE_URL: " ", DB_POOL_SIZE: "" })).toMatchObject({
    DATABASE_URL: undefined,
    DB_POOL_SIZE: 32,
  });
});

test("a bad setting is named, and its value is not repeated", () => {
  expect(() => readSettings(platformSettings, { DATABASE_URL: "mysql://me:hunter2@db/x" })).toThrow(
    /^DATABASE_URL must be a URL that starts with postgres:\/\/ or postgresql:\/\/\.$/,
  );
});

test("a logged error carries neither a statement's parameters nor stray properties", () => {
  const cause = Object.assign(new Error("duplicate key"), {
    code: "23505",
    detail: "Key (token)=(s3cret)",
  });
  const wrapped = Object.assign(new Error("Failed query\nparams: s3cret", { cause }), {
    params: ["s3cret"],
  });
  expect(serializeError(wrapped)).toMatchObject({ code: "23505", message: "duplicate key" });
  expect(JSON.stringify(serializeError(wrapped))).not.toContain("s3cret");
});
