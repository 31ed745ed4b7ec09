import { decode } from "fast-png";
import { expect, test, vi } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import { startApp } from "../support/app.ts";
import { codesOf } from "../support/clients.ts";
import { ATTRIBUTES, bytesOf, countsOf, image, store, stow } from "./support.ts";

async function startWith(...files) {
  const app = await startApp({ MODULES: "imaging" });
  if (files.length > 0) await store(app, files);
  return app;
}

const follow = (app, url) => bytesOf(fetch(new URL(url, app.url)));
const uidsOf = (nodes) => nodes.map(({ uid }) => uid);

test("studies are found by name, ID, date, modality, accession number and description", async () => {
  const app = await startWith(
    image("1.1.1.1", {
      PatientName: "Hong^Gildong=洪^吉洞=홍^길동",
      StudyDate: "20260105",
      AccessionNumber: "A_1",
    }),
    image("1.2.1.1", {
      PatientName: "김희중",
      PatientID: "P2",
      StudyDate: "20251231",
      Modality: "MR",
      AccessionNumber: "AB1",
    }),
    image("1.3.1.1", {
      PatientName: "Müller^Jörg",
      PatientID: "Q3",
      StudyDescription: "Thorax 100% Übersicht",
    }),
  );
  const cases = [
    [{}, "1.1 1.2 1.3"],
    [{ patientName: "홍길동" }, "1.1"],
    [{ patientName: "홍 길동".normalize("NFD") }, "1.1"],
    [{ patientName: "洪*" }, "1.1"],
    [{ patientName: "gildong HONG" }, "1.1"],
    [{ patientName: "김?중" }, "1.2"],
    [{ patientName: "MÜLLER^J*" }, "1.3"],
    [{ patientName: "ller*" }, ""],
    [{ patientName: "%" }, ""],
    [{ patientName: "' or 1=1 --" }, ""],
    [{ patientId: "P" }, ""],
    [{ patientId: "P*" }, "1.1 1.2"],
    [{ from: "2026-01-05" }, "1.1"],
    [{ from: "2025-01-01", to: "2025-12-31" }, "1.2"],
    [{ modalities: ["mr", "US"] }, "1.2"],
    [{ accessionNumber: "A_?" }, "1.1"],
    [{ description: "100% über" }, "1.3"],
    [{ patientId: "P*", modalities: ["CT"] }, "1.1"],
  ];
  const QUERY =
    "query ($filter: StudyFilter) { studies(filter: $filter) { totalCount nodes { uid } } }";
  for (const [filter, expected] of cases) {
    const { nodes, totalCount } = await app.ask(QUERY, { filter });
    expect([filter, uidsOf(nodes).join(" "), totalCount]).toEqual([filter, expected, nodes.length]);
  }
  for (const filter of [
    { patientId: "a\0" },
    { patientName: "a".repeat(300) },
    { from: "2026-01-02", to: "2026-01-01" },
  ]) {
    expect(codesOf(await app.query(QUERY, { filter }))).toEqual(["BAD_USER_INPUT"]);
  }
});

test("slices go by position when they are parallel and by number otherwise, on every page", async () => {
  const slice = (uid, InstanceNumber, z, orientation = [1, 0, 0, 0, 1, 0]) =>
    image(uid, {
      InstanceNumber,
      ImagePositionPatient: [0, 0, z],
      ImageOrientationPatient: orientation,
    });
  const app = await startWith(
    ...[slice("1.1.1.1", 1, 10), slice("1.1.1.2", 2, -2.5), slice("1.1.1.3", 3, 9)],
    ...[
      slice("1.1.2.1", 10, 0),
      slice("1.1.2.2", 9, 5),
      slice("1.1.2.3", 11, 1, [0, 1, 0, 0, 0, -1]),
    ],
    image("1.2.1.1", { PatientID: "P2" }),
  );
  const expected = ["1.1.1.2", "1.1.1.3", "1.1.1.1", "1.1.2.2", "1.1.2.1", "1.1.2.3"];
  const { series } = await app.ask('{ study(uid: "1.1") { series { instances { uid } } } }');
  expect(series.flatMap(({ instances }) => uidsOf(instances))).toEqual(expected);

  const walk = async (field, filter = "{}", name = "uid", after = null) => {
    const { nodes, pageInfo } = await app.ask(
      `query ($after: String) { ${field}(first: 1, after: $after, filter: ${filter}) {
        nodes { uid: ${name} } pageInfo { hasNextPage endCursor } } }`,
      { after },
    );
    return [
      ...uidsOf(nodes),
      ...(pageInfo.hasNextPage ? await walk(field, filter, name, pageInfo.endCursor) : []),
    ];
  };
  expect(await walk("instances", '{ studyUid: "1.1" }')).toEqual(expected);
  expect(await walk("instances")).toHaveLength(7);
  expect(await walk("allSeries")).toEqual(["1.1.1", "1.1.2", "1.2.1"]);
  expect(await walk("studies")).toEqual(["1.1", "1.2"]);
  expect((await walk("patients", "{}", "patientId")).sort()).toEqual(["P1", "P2"]);
});

test("a nested query runs one statement for each level", async () => {
  const app = await startWith(
    ...Array.from({ length: 12 }, (_, n) => image(`1.${n % 4}.${n % 3}.${n}`)),
  );
  const query = vi.spyOn(app.platform.db.$client, "query");
  const { nodes } = await app.ask(
    "{ studies(first: 1000) { nodes { patient { name } series { instances { uid } } } } }",
  );
  expect(nodes.flatMap(({ series }) => series.flatMap(({ instances }) => instances))).toHaveLength(
    12,
  );
  expect(query.mock.calls.filter(([{ name }]) => name?.startsWith("imaging-read"))).toHaveLength(4);
});

test("any attribute is read by keyword or tag, sequences included", async () => {
  const app = await startWith(
    image("1.1.1.1", {
      PatientName: "Hong^Gildong==홍^길동",
      PixelSpacing: [0.5, 0.25],
      ProcedureCodeSequence: [Dataset.from({ CodeMeaning: "Chest" })],
    }),
  );
  const instance = await app.ask(`{ instance(uid: "1.1.1.1") {
    name: attribute(key: "(0010,0010)") { keyword vr string }
    spacing: attribute(key: "PixelSpacing") { tag numbers string }
    codes: attribute(key: "ProcedureCodeSequence") { items { attribute(key: "CodeMeaning") { string } } }
    syntax: attribute(key: "TransferSyntaxUID") { string }
    pixels: attribute(key: "PixelData") { bulkDataUrl }
    absent: attribute(key: "StudyID") { string }
    attributes { tag } dicomJson
  } }`);
  expect(instance).toMatchObject({
    name: { keyword: "PatientName", vr: "PN", string: "Hong^Gildong==홍^길동" },
    spacing: { tag: "00280030", numbers: [0.5, 0.25], string: "0.5\\0.25" },
    codes: { items: [{ attribute: { string: "Chest" } }] },
    syntax: { string: TransferSyntax.ExplicitLittleEndian },
    absent: null,
    dicomJson: { "00280010": { vr: "US", Value: [2] } },
  });
  expect(instance.attributes.map(({ tag }) => tag)).toEqual(Object.keys(instance.dicomJson).sort());
  expect(
    (await follow(app, instance.pixels.bulkDataUrl)).includes(
      Buffer.from(ATTRIBUTES.PixelData.buffer),
    ),
  ).toBe(true);
  expect(
    codesOf(await app.query('{ instance(uid: "1.1.1.1") { attribute(key: "Nmae") { vr } } }')),
  ).toEqual(["BAD_USER_INPUT"]);
});

test("a viewer gets a default window, and pictures in the window that it asks for", async () => {
  const app = await startWith(image("1.1.1.1", { RescaleIntercept: -100, RescaleSlope: 1 }));
  const { defaultWindow, plain, narrow, downloadUrl } = await app.ask(`{ instance(uid: "1.1.1.1") {
    defaultWindow { center width } downloadUrl
    plain: renderedUrl narrow: renderedUrl(window: { center: 50, width: 10 })
  } }`);
  expect(defaultWindow).toEqual({ center: 50, width: 300 });
  expect([...decode(await follow(app, plain)).data]).toEqual([0, 85, 170, 255]);
  expect([...decode(await follow(app, narrow)).data]).toEqual([0, 0, 255, 255]);
  expect(DicomFile.fromBytes(await follow(app, downloadUrl)).sopInstanceUid).toBe("1.1.1.1");
});

test("a file is inspected without being stored, and an instance is made from DICOM JSON", async () => {
  const app = await startWith();
  const INSPECT = `mutation ($file: Upload!) { dicomInspect(file: $file) {
    file { obstacle dataset { attribute(key: "PatientID") { string } } } userErrors { code } } }`;
  const inspect = async (content) => {
    const body = new FormData();
    body.set("operations", JSON.stringify({ query: INSPECT, variables: { file: null } }));
    body.set("map", '{"0":["variables.file"]}');
    body.set("0", new Blob([content]), "file");
    return (await (await fetch(app.url, { method: "POST", body })).json()).data.dicomInspect;
  };
  expect((await inspect(image())).file).toEqual({
    obstacle: null,
    dataset: { attribute: { string: "P1" } },
  });
  expect((await inspect("no")).userErrors).toEqual([{ code: "INVALID" }]);
  expect(await countsOf(app)).toEqual([0, 0, 0, 0]);

  const CREATE =
    "mutation ($json: JSON!) { instanceCreate(dicomJson: $json) { instance { uid rows } userErrors { code } } }";
  const json = Dataset.from({ ...ATTRIBUTES, SOPInstanceUID: null }).toJSON();
  expect((await app.ask(CREATE, { json })).instance).toEqual({
    uid: expect.stringMatching(/^2\.25\./),
    rows: 2,
  });
  expect((await app.ask(CREATE, { json: { nonsense: 1 } })).userErrors).toEqual([
    { code: "INVALID" },
  ]);
});

test("edits and conversions make new instances, and equal edits stay together", async () => {
  const app = await startWith(image(), image("1.1.1.2"));
  const RESULT =
    "instance { uid downloadUrl series { uid study { uid patient { name } } } } userErrors { code }";
  const change = (field, args) => app.ask(`mutation { ${field}(${args}) { ${RESULT} } }`);
  const renaming = 'set: [{ key: "PatientName", value: "홍^길동" }], remove: ["Modality"]';
  const first = (await change("instanceEdit", `uid: "1.1.1.1", ${renaming}`)).instance;
  const second = (await change("instanceEdit", `uid: "1.1.1.2", ${renaming}`)).instance;
  expect(second.series).toEqual(first.series);
  expect(first.series.study.patient.name).toBe("홍^길동");
  expect(DicomFile.fromBytes(await follow(app, first.downloadUrl)).dataset.has("Modality")).toBe(
    false,
  );
  const commented = await change(
    "instanceEdit",
    'uid: "1.1.1.1", set: [{ key: "ImageComments", value: "Seen" }]',
  );
  expect(commented.instance.series.uid).toBe("1.1.1");

  const { instance } = await change(
    "instanceConvert",
    'uid: "1.1.1.1", transferSyntax: EXPLICIT_BIG_ENDIAN',
  );
  const converted = DicomFile.fromBytes(await follow(app, instance.downloadUrl));
  expect([converted.transferSyntax, (await converted.decodeFrame()).data]).toEqual([
    TransferSyntax.ExplicitBigEndian,
    ATTRIBUTES.PixelData,
  ]);
  expect(await countsOf(app)).toEqual([2, 2, 2, 6]);
  expect(
    (await change("instanceEdit", 'uid: "1.1.1.1", set: [{ key: "Rows", value: -1 }]')).userErrors,
  ).toEqual([{ code: "INVALID" }]);
  expect((await change("instanceEdit", 'uid: "9"')).userErrors).toEqual([{ code: "NOT_FOUND" }]);
});

test("the demo study is stored once, however often it is asked for", async () => {
  const app = await startWith();
  const create = () =>
    app.ask("mutation { demoStudyCreate { study { uid instanceCount patient { name } } } }");
  const { study } = await create();
  expect(study).toMatchObject({ instanceCount: 24, patient: { name: "Phantom^Demo" } });
  expect(await create()).toEqual({ study });
});

test("subscribers hear of what any server stores, once", async () => {
  const app = await startWith(image("1.9.9.9"));
  const other = await startApp({
    MODULES: "imaging",
    DATABASE_URL: app.DATABASE_URL,
    DATA_DIR: app.DATA_DIR,
  });
  const inbox = app
    .connect()
    .subscribe("subscription { instanceArrived { uid studyUid replaced } }");
  await expect.poll(() => app.fanout.subscriberCount).toBe(1);
  await stow(other, [image(), image()]);
  await inbox.count(1);
  await store(app, [image("1.1.1.1", { InstanceNumber: 2 })], { replace: true });
  expect(await inbox.count(2)).toEqual(
    [false, true].map((replaced) => ({ uid: "1.1.1.1", studyUid: "1.1", replaced })),
  );
});
