import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { expect, test } from "vitest";
import { DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import { readMigrations } from "../../src/platform/database/migrations.ts";
import { startApp } from "../support/app.ts";
import { runSql } from "../support/database.ts";
import { countsOf, image, statusesOf, store, storedFiles, stow } from "./support.ts";

/** The file as another toolkit passes it on. */
function forwarded(bytes, transferSyntax?) {
  const file = DicomFile.fromBytes(bytes);
  file.meta.set("ImplementationVersionName", "OTHER").set("SourceApplicationEntityTitle", "PACS");
  const result = Buffer.from(file.toBytes()).fill(7, 0, 128);
  if (transferSyntax) result.write(transferSyntax, result.indexOf(file.transferSyntax));
  return result;
}

test("an instance with only another meta group is a duplicate", async () => {
  const app = await startApp({ MODULES: "imaging", WORKER: "off" });
  const pixels = new Uint16Array(1_500_000).map((_, index) => index);
  const large = image("1.1.1.2", { Rows: 1500, Columns: 1000, PixelData: pixels });
  const deflated = image("1.1.1.3", {}, TransferSyntax.DeflatedExplicitLittleEndian);
  const originals = [image(), large, deflated];
  const bare = image().subarray(DicomFile.fromBytes(image()).datasetOffset);
  const copies = [...originals.map((file) => forwarded(file)), bare];
  const results = await store(app, [...originals, ...copies]);
  expect(statusesOf(results)).toEqual([...Array(3).fill("STORED"), ...Array(4).fill("DUPLICATE")]);
  expect(results[3].warnings).toEqual([expect.stringContaining("only its meta group differs")]);
  expect((await stow(app, [copies[0]])).status).toBe(200);
  const kept = storedFiles(app).map((path) => readFileSync(path));
  expect(kept.map((file) => originals.findIndex((one) => one.equals(file))).sort()).toEqual([
    0, 1, 2,
  ]);

  // The same bytes under another transfer syntax are another image.
  const fragment = Buffer.from("feff00e000000000feff00e0020000000102", "hex");
  const jpeg = image(
    "1.1.1.4",
    { PixelData: fragment, BitsAllocated: 8 },
    "1.2.840.10008.1.2.4.50",
  );
  const lastByteChanged = forwarded(large).fill(9, forwarded(large).length - 1);
  expect(
    statusesOf(
      await store(app, [jpeg, forwarded(jpeg, "1.2.840.10008.1.2.4.51"), lastByteChanged]),
    ),
  ).toEqual(["STORED", "CONFLICT", "CONFLICT"]);

  const path = storedFiles(app).find((one) => readFileSync(one).equals(image()));
  writeFileSync(path, image().fill(1, 0, 1));
  expect(statusesOf(await store(app, [copies[0]]))).toEqual(["CONFLICT"]);
  expect(statusesOf(await store(app, [copies[0]], { replace: true }))).toEqual(["REPLACED"]);
  expect(storedFiles(app)).toHaveLength(4);

  // Each of these replaces the one before, most of them within one commit.
  const versions = [1, 2, 3, 2, 4].map((InstanceNumber) => image("1.1.1.5", { InstanceNumber }));
  await store(app, versions, { replace: true });
  expect(await app.ask('{ instance(uid: "1.1.1.5") { number } }')).toEqual({ number: 4 });
  expect(storedFiles(app)).toHaveLength(5);
});

test("a Korean name with and without separators is one person, also where they were two", async () => {
  const app = await startApp({ MODULES: "imaging", WORKER: "off" });
  const named = (uid, PatientName, PatientID, more = {}) =>
    image(uid, { SpecificCharacterSet: "ISO_IR 192", PatientName, PatientID, ...more });
  const cases = ["name-with-caret.dcm", "name-without-caret.dcm"].map((name) =>
    readFileSync(join(import.meta.dirname, "cases", name)),
  );
  const files = [
    ...cases,
    named("1.1.1.1", "남궁민", "A"),
    named("1.2.1.1", "남궁^민", "A"),
    named("1.3.1.1", "남궁 민^^", "A"),
    named("1.4.1.1", "Hong^Gildong=洪^吉洞=홍^길동", "B"),
    named("1.5.1.1", "HONG^GILDONG=洪吉洞=홍길동", "B"),
    named("1.6.1.1", "Ann^Alee", "C"),
    named("1.7.1.1", "Anna^Lee", "C"),
    named("1.8.1.1", "김^철수", "D", { PatientSex: "M" }),
    named("1.9.1.1", "김철수", "D", { PatientSex: "F" }),
  ];
  const patients = async () => {
    const { nodes } = await app.ask("{ patients { nodes { patientId name studyCount } } }");
    return nodes.map((one) => Object.values(one).join(" ")).sort();
  };
  const expected = [
    "A 남궁민 3",
    "B Hong^Gildong=洪^吉洞=홍^길동 2",
    "C Ann^Alee 1",
    "C Anna^Lee 1",
    "D 김^철수 1",
    "D 김철수 1",
    "KN1 홍^길동 1",
  ];
  const byFamilyName = () =>
    app.ask('{ studies(filter: { patientName: "남궁^*" }) { totalCount } }');

  // In one commit, and then in a commit each.
  for (const batches of [[files], files.map((file) => [file])]) {
    await runSql(app.DATABASE_URL, "truncate imaging_patients cascade");
    const results = [];
    for (const batch of batches) results.push(...(await store(app, batch)));
    expect(statusesOf(results)).toEqual(files.map(() => "STORED"));
    const warned = results.filter(({ warnings }) => warnings.length > 0);
    expect(warned.map(({ instance }) => instance.uid)).toEqual(["1.7.1.1", "1.9.1.1"]);
    expect([await patients(), await byFamilyName()]).toEqual([expected, { totalCount: 3 }]);
  }
  expect(statusesOf(await store(app, [named("1.1.1.2", "남궁민수", "A")]))).toEqual(["CONFLICT"]);

  // The rows as the first release made them.
  await runSql(
    app.DATABASE_URL,
    `update imaging_patients set search_name = '=남궁민=' where patient_id = 'A';
     insert into imaging_patients (id, patient_id, name, search_name) values
       ('1.2', 'A', '남궁^민', '=남궁 민=남궁민='),
       ('1.3', 'A', '남^궁민', '=남 궁민=남궁민='),
       ('1.5', 'B', 'HONG^GILDONG=洪吉洞=홍길동', '=hong gildong=洪吉洞=홍길동=');
     update imaging_studies set patient = uid where uid in ('1.2', '1.3', '1.5')`,
  );
  const before = await countsOf(app);
  expect(before[0]).toBe(10);
  const { statements } = readMigrations().find(({ name }) => name.endsWith("join_korean_names"));
  await runSql(app.DATABASE_URL, statements.join(";"));
  expect([await patients(), await byFamilyName()]).toEqual([expected, { totalCount: 3 }]);
  expect(await countsOf(app)).toEqual(before.with(0, 7));
});
