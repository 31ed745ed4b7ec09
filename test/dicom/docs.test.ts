import { execFileSync } from "node:child_process";
import { readFileSync } from "node:fs";
import { pathToFileURL } from "node:url";
import { expect, test } from "vitest";
import { packagePath } from "../../src/platform/package.ts";
import { temporaryFolder } from "../support/process.ts";

test("the examples in docs/dicom.md run in order, and print what their comments say", () => {
  const page = readFileSync(packagePath("docs/dicom.md"), "utf8");
  const program = [...page.matchAll(/^```js\n(.*?)^```/gms)].map(([, code]) => code).join("");
  const promised = [...program.matchAll(/console\.log\(.*\); \/\/ (.*)/g)].map(([, line]) => line);
  const library = pathToFileURL(packagePath("dist/dicom/index.js"));
  const printed = execFileSync(process.execPath, ["--input-type=module"], {
    input: program.replaceAll("tickscan/dicom", library),
    cwd: temporaryFolder(),
    encoding: "utf8",
  });
  expect(promised.length).toBeGreaterThan(5);
  expect(printed.trimEnd().split("\n")).toEqual(promised);
});
