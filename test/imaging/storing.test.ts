import { readFileSync } from "node:fs";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { TransferSyntax } from "../../src/dicom/index.ts";
import { startApp } from "../support/app.ts";
import { runSql } from "../support/database.ts";
import {
  bytesOf,
  countsOf,
  get,
  image,
  pathOf,
  statusesOf,
  store,
  storedFiles,
  stow,
} from "./support.ts";

const start = (environment = {}) => startApp({ MODULES: "imaging", ...environment });

test("a batch keeps its good files whatever the others are, and no name becomes a path", async () => {
  const app = await start();
  const large = image("1.1.1.2", {
    Rows: 1500,
    Columns: 1000,
    PixelData: new Uint16Array(1_500_000).fill(7),
  });
  const results = await store(app, [
    ["../../escape.dcm", image()],
    ["notes.txt", Buffer.from("Not an image. ".repeat(20))],
    image("1.1.1.3").subarray(0, -3),
    image("1.1.1.4", { StudyInstanceUID: undefined }),
    image("1.1.1.5", { SeriesInstanceUID: "../../x" }),
    large,
    image(),
    ["cd.zip", zipSync({ "a/IM1": image("1.1.2.1"), "in.zip": zipSync({ x: image() }) })],
    ["cut.zip", zipSync({ IM2: image("1.1.2.2") }).subarray(0, 200)],
  ]);
  expect(results.map(({ status, reason }) => [status, reason])).toEqual([
    ["STORED", null],
    ["SKIPPED", expect.stringContaining("not DICOM")],
    ["FAILED", expect.stringContaining("cut off")],
    ["FAILED", "It has no StudyInstanceUID."],
    ["FAILED", "Its SeriesInstanceUID is not a UID."],
    ["STORED", null],
    ["DUPLICATE", null],
    ["STORED", null],
    ["FAILED", expect.stringContaining("zip within a zip")],
    ["FAILED", "The zip is damaged."],
  ]);
  expect(results[7]).toMatchObject({ name: "cd.zip/a/IM1", instance: { uid: "1.1.2.1" } });
  expect(storedFiles(app)).toEqual(
    Array(3).fill(expect.stringMatching(/images\/[\da-f]{2}\/[\da-f]{64}\.dcm$/)),
  );
  expect((await bytesOf(get(app, `${pathOf("1.1.1.2")}/file`))).equals(large)).toBe(true);
  expect(await app.server.dependencies.operations.services.imaging.statistics()).toEqual({
    instances: 3,
    bytes: large.length + 2 * image().length,
  });
});

test("the same UID with other bytes is a conflict, and is replaced only on request", async () => {
  const app = await start();
  const other = image("1.1.1.1", { PatientName: "Roe^Janet" });
  expect(statusesOf(await store(app, [image(), other]))).toEqual(["STORED", "CONFLICT"]);
  expect(storedFiles(app).map((path) => readFileSync(path))).toEqual([image()]);
  expect(statusesOf(await store(app, [other], { replace: true }))).toEqual(["REPLACED"]);
  expect(storedFiles(app).map((path) => readFileSync(path))).toEqual([other]);
  expect((await app.ask("{ patients { nodes { name } } }")).nodes).toEqual([{ name: "Roe^Janet" }]);

  await store(app, [image("1.1.1.2", { PatientName: "Roe^Janet" })]);
  expect(statusesOf(await store(app, [image()], { replace: true }))).toEqual(["CONFLICT"]);
  expect(await bytesOf(get(app, `${pathOf("1.1.1.1")}/file`))).toEqual(other);
});

test("people who share a Patient ID, or have none, are kept apart and reported", async () => {
  const app = await start();
  const results = await store(app, [
    image("1.1.1.1"),
    image("1.2.1.1", { PatientName: "ROE^JANE^^" }),
    image("1.3.1.1", { PatientName: "Poe^John" }),
    image("1.4.1.1", { PatientID: null }),
    image("1.5.1.1", { PatientID: null }),
    image("1.1.1.2", { PatientID: "P2" }),
    image("1.6.1.1", { SeriesInstanceUID: "1.1.1" }),
  ]);
  expect(results.map(({ reason, warnings }) => reason ?? warnings.join())).toEqual([
    "",
    "",
    expect.stringContaining("same Patient ID"),
    expect.stringContaining("no Patient ID"),
    expect.stringContaining("no Patient ID"),
    "Its study is already stored for a patient with another ID.",
    "Its series is already stored under another study.",
  ]);
  expect(await countsOf(app)).toEqual([4, 5, 5, 5]);
  expect(
    (
      await app.ask(
        '{ patients(filter: { patientId: "P1" }) { nodes { studyCount sharesPatientId } } }',
      )
    ).nodes,
  ).toEqual([
    { studyCount: 1, sharesPatientId: true },
    { studyCount: 2, sharesPatientId: true },
  ]);
});

test("a value that cannot be indexed is left out with a warning, and the file is kept", async () => {
  const app = await start();
  const [result] = await store(app, [
    image("1.1.1.1", { StudyDate: "20260231", AccessionNumber: "9".repeat(5000) }),
  ]);
  expect(result.warnings.join()).toMatch(/StudyDate is not valid.*AccessionNumber is not valid/);
  expect(await app.ask('{ study(uid: "1.1") { date accessionNumber } }')).toEqual({
    date: null,
    accessionNumber: null,
  });
});

test("two servers that get the same files at once store each one once", async () => {
  const first = await start();
  const second = await start({ DATABASE_URL: first.DATABASE_URL, DATA_DIR: first.DATA_DIR });
  const files = Array.from({ length: 30 }, (_, index) =>
    image(`1.${index % 3}.${index % 2}.${index}`),
  );
  const results = await Promise.all([store(first, files), store(second, files.toReversed())]);
  expect(statusesOf(results.flat()).sort()).toEqual([
    ...Array(30).fill("DUPLICATE"),
    ...Array(30).fill("STORED"),
  ]);
  expect(await countsOf(first)).toEqual([1, 3, 6, 30]);
  expect(storedFiles(first)).toHaveLength(30);
});

test("a commit that fails is not acknowledged, leaves no file, and logs no patient", async () => {
  const app = await start();
  await runSql(app.DATABASE_URL, "alter table imaging_audit add check (action <> 'STORE')");
  expect(
    (await stow(app, [image("1.1.1.1", {}, TransferSyntax.ImplicitLittleEndian)])).status,
  ).toBe(503);
  expect(await countsOf(app)).toEqual([0, 0, 0, 0]);
  expect(storedFiles(app)).toEqual([]);
  expect(app.logLines.join()).toContain("could not be stored");
  expect(app.logLines.join()).not.toMatch(/Roe|P1/);
});

test("a row that the database refuses does not fail the files that share its commit", async () => {
  const app = await start();
  await runSql(app.DATABASE_URL, "alter table imaging_instances add check (uid <> '1.1.1.5')");
  const files = Array.from({ length: 10 }, (_, index) => image(`1.1.1.${index}`));
  expect(statusesOf(await store(app, files))).toEqual(Array(10).fill("STORED").with(5, "FAILED"));
  expect(storedFiles(app)).toHaveLength(9);
});

test("deleting frees the files, and the levels that become empty", async () => {
  const app = await start();
  await store(app, [
    image(),
    image("1.1.1.2"),
    image("1.1.2.1", { Modality: "MR" }),
    image("1.2.1.1"),
  ]);
  const remove = (level, uid) =>
    app.ask(`mutation { ${level}Delete(uid: "${uid}") { deletedInstances userErrors { code } } }`);
  expect((await remove("instance", "1.1.2.1")).deletedInstances).toBe(1);
  expect(
    await app.ask('{ study(uid: "1.1") { modalities seriesCount instanceCount bytes } }'),
  ).toEqual({
    modalities: ["CT"],
    seriesCount: 1,
    instanceCount: 2,
    bytes: String(2 * image().length),
  });
  expect((await remove("series", "1.1.1")).deletedInstances).toBe(2);
  expect([await countsOf(app), storedFiles(app).length]).toEqual([[1, 1, 1, 1], 1]);
  await remove("study", "1.2");
  expect([await countsOf(app), storedFiles(app)]).toEqual([[0, 0, 0, 0], []]);
  expect((await remove("study", "1.2")).userErrors).toEqual([{ code: "NOT_FOUND" }]);
});
