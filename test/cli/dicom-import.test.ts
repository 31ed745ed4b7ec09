import { mkdirSync, symlinkSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { countsOf, image, TREE } from "../imaging/support.ts";
import { startApp } from "../support/app.ts";
import { createDatabase } from "../support/database.ts";
import { runCli, temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";

test("folders and zips are imported, and each file that is not stored is named", async () => {
  const cwd = temporaryFolder();
  const env = { DATA_DIR: temporaryFolder(), DATABASE_URL: await createDatabase() };
  const run = (...args) => runCli(["dicom", "import", ...args], { env, cwd });
  mkdirSync(join(cwd, "cd"));
  symlinkSync(".", join(cwd, "cd", "loop"));
  writeFileSync(join(cwd, "cd", "IM1"), image());
  writeFileSync(
    join(cwd, "cd", "more"),
    zipSync({ IM2: image("1.1.2.1"), "\x1b[2Jreadme": Buffer.from("Hello") }),
  );
  writeFileSync(join(cwd, "other"), image("1.1.1.1", { InstanceNumber: 2 }));

  expect(await run("cd")).toEqual({
    code: 0,
    stderr: "",
    stdout: expect.stringMatching(
      /^cd\/more\/\\u001b\[2Jreadme: passed over: .*\n3 files: 2 stored, 1 skipped \(1 study, 2 series\)\.\n$/,
    ),
  });
  expect(await run("other")).toMatchObject({
    code: 1,
    stdout: expect.stringContaining("other: conflict:"),
  });
  expect(JSON.parse((await run("other", "--replace", "--json")).stdout).files).toMatchObject([
    { path: "other", status: "REPLACED", instanceUid: "1.1.1.1" },
  ]);
  expect(await run("nowhere")).toMatchObject({
    code: 1,
    stderr: "tickscan: nowhere does not exist.\n",
  });
});

describeWith("shared", "a patient CD", () => {
  test("is imported beside a running server, with its DICOMDIR passed over", async () => {
    const app = await startApp({ MODULES: "imaging" });
    const { code, stdout } = await runCli(["dicom", "import", TREE], {
      env: { DATA_DIR: app.DATA_DIR, DATABASE_URL: app.DATABASE_URL },
    });
    expect(stdout).toMatch(
      /DICOMDIR: passed over: a DICOMDIR.*\n32 files: 31 stored, 1 skipped \(6 studies, 13 series\)/s,
    );
    expect([code, await countsOf(app)]).toEqual([0, [2, 6, 13, 31]]);
  });
});
