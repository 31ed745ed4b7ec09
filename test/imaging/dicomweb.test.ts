import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { Readable } from "node:stream";
import fc from "fast-check";
import { decode } from "fast-png";
import jpeg from "jpeg-js";
import { expect, test } from "vitest";
import { Dataset, DicomFile, TransferSyntax } from "../../src/dicom/index.ts";
import { MultipartReader } from "../../src/imaging/dicomweb/multipart.ts";
import { collect } from "../../src/platform/concurrency.ts";
import { chunks as batchesOf } from "../../src/platform/lists.ts";
import { startApp } from "../support/app.ts";
import { describeWith, sharedPath } from "../support/requirements.ts";
import {
  bytesOf,
  countsOf,
  get,
  image,
  PART_START,
  partsOf,
  pathOf,
  stow,
  stowBody,
  treeFiles,
  web,
} from "./support.ts";

const require = createRequire(import.meta.url);
globalThis.XMLHttpRequest = require("xhr2");
const { DICOMwebClient } = require("dicomweb-client").api;

const DICOM_PARTS = 'multipart/related; type="application/dicom"';
const OCTET_PARTS = 'multipart/related; type="application/octet-stream"';
const first = (json, tag) => json[tag]?.Value?.[0];

async function startWith(files, environment = {}) {
  const app = await startApp({ MODULES: "imaging", ...environment });
  if (files.length > 0) expect((await stow(app, files)).status).toBe(200);
  return app;
}

test("parts come out whole, wherever the chunks end", async () => {
  const content = fc
    .array(fc.constantFrom("\r", "\n", "-", "\r\n--frontie", "\r\n\r\n", "x"))
    .map((bits) => Buffer.from(bits.join("")));
  const property = fc.asyncProperty(
    fc.array(content),
    fc.integer({ min: 1, max: 60 }),
    async (files, size) => {
      const body = stowBody(files);
      const chunks = Array.from({ length: Math.ceil(body.length / size) }, (_, at) =>
        body.subarray(at * size, (at + 1) * size),
      );
      const reader = new MultipartReader(Readable.from(batchesOf(chunks, 3)), "frontier");
      const parts = [];
      while (await reader.nextPart()) {
        parts.push(Buffer.concat((await collect(reader.content())).flat()));
      }
      expect(parts).toEqual(files);
    },
  );
  await fc.assert(property);
});

test("STOW-RS answers with the status that fits what it stored", async () => {
  const app = await startWith([image()], { MAX_UPLOAD_BYTES: "100000" });
  const mixed = await stow(app, [
    image("1.1.1.2"),
    image("1.1.1.1", { InstanceNumber: 2 }),
    Buffer.from("junk"),
  ]);
  const report = await mixed.json();
  expect(mixed.status).toBe(202);
  expect(first(first(report, "00081199"), "00081190")).toBe(web(app, pathOf("1.1.1.2")));
  expect(first(first(report, "00081198"), "00081197")).toBe(0x0111);
  expect(first(first(report, "0008119A"), "00081197")).toBe(0xc000);

  const cutOff = (...whole) =>
    Buffer.concat([stowBody(whole).subarray(0, -12), PART_START, image("1.1.1.9")]);
  const statuses = [
    await stow(app, [image()]),
    await stow(app, [image("1.2.1.1")], "/studies/1.1"),
    await stow(app, [image()], "/studies", { "content-type": "application/json" }),
    await stow(app, []),
    await stow(app, cutOff()),
    await stow(app, cutOff(image("1.1.1.3"))),
    await stow(app, [Buffer.alloc(200_000)]),
    await stow(app, [image("1.1.1.1", { InstanceNumber: 2 })], "/studies?replace=true"),
    await stow(app, [image()], "/series"),
  ].map(({ status }) => status);
  expect(statuses).toEqual([200, 409, 415, 400, 400, 202, 413, 200, 405]);
  expect(await countsOf(app)).toEqual([1, 1, 1, 3]);
});

test("QIDO-RS matches, pages, and refuses invalid values", async () => {
  const app = await startWith([
    image("1.1.1.1", {
      StudyDate: "20260105",
      StudyTime: "0930",
      SeriesNumber: 3,
      SeriesDate: "20260105",
      SliceThickness: 2,
    }),
    image("1.1.2.1", { Modality: "MR", BodyPartExamined: "HEAD" }),
    image("1.2.1.1", {
      PatientName: "Hong^Gildong==홍^길동",
      PatientID: "P2",
      StudyDate: "20250101",
      ReferringPhysicianName: "Kim^A",
    }),
  ]);
  const UID = { studies: "0020000D", series: "0020000E", instances: "00080018" };
  const cases = {
    "/studies": "1.1 1.2",
    "/studies?PatientName=roe^jane": "1.1",
    "/studies?PatientName=roe": 204,
    "/studies?PatientName=roe&fuzzymatching=true": "1.1",
    "/studies?00100010=홍길*": "1.2",
    "/studies?StudyDate=-20251231": "1.2",
    "/studies?StudyDate=20260105&StudyTime=09-09": "1.1",
    "/studies?StudyTime=10-": 204,
    "/studies?ModalitiesInStudy=MR": "1.1",
    "/studies?ReferringPhysicianName=kim*": "1.2",
    "/studies?StudyInstanceUID=1.2,1.7&AccessionNumber=": "1.2",
    "/studies?limit=1&offset=1": "1.2",
    "/series?PatientID=P1&BodyPartExamined=HE*": "1.1.2",
    "/series?SeriesNumber=03&SeriesDate=20260101-": "1.1.1",
    "/studies/1.1/series?Modality=CT": "1.1.1",
    "/studies/1.1/instances": "1.1.1.1 1.1.2.1",
    "/studies/1.2/series/1.1.1/instances": 204,
    "/instances?SOPInstanceUID=1.2.1.1": "1.2.1.1",
    "/studies?StudyDate=2026-01-05": 400,
    "/studies?Rows=2": "1.1 1.2",
    "/studies?Rows=two": 400,
    "/studies?limit=-1": 400,
  };
  for (const [path, expected] of Object.entries(cases)) {
    const response = await get(app, path);
    const tag = UID[path.split("?")[0].split("/").at(-1)];
    const found =
      response.status === 200
        ? (await response.json()).map((json) => first(json, tag)).join(" ")
        : response.status;
    expect([path, found]).toEqual([path, expected]);
  }
  const page = await get(app, "/studies?limit=1");
  expect(page.headers.get("warning")).toContain("There are 1 additional results");
  expect((await page.json())[0]).toMatchObject({
    "00080061": { Value: ["CT", "MR"] },
    "00201208": { Value: [2] },
  });
  const [instance] = await (
    await get(app, "/studies/1.1/instances?includefield=SliceThickness")
  ).json();
  expect(first(instance, "00180050")).toBe(2);
  expect((await get(app, "/studies", "application/dicom+xml")).status).toBe(406);
});

test("WADO-RS negotiates syntaxes, frames, bulk data and pictures", async () => {
  const pixels = Uint16Array.of(0, 100, 200, 300, 300, 200, 100, 0);
  const table = Buffer.alloc(2000, 5);
  const attributes = {
    NumberOfFrames: 2,
    PixelData: pixels,
    VOILUTSequence: [],
    IconImageSequence: [Dataset.from({ ICCProfile: table })],
  };
  const file = image("1.1.1.1", attributes, TransferSyntax.ImplicitLittleEndian);
  const app = await startWith([file]);
  const path = pathOf("1.1.1.1");

  expect(
    (await partsOf(get(app, "/studies/1.1", `${DICOM_PARTS}; transfer-syntax=*`)))[0].content,
  ).toEqual(file);
  const [standard] = await partsOf(get(app, path, DICOM_PARTS));
  expect(standard.type).toBe(
    `application/dicom; transfer-syntax=${TransferSyntax.ExplicitLittleEndian}`,
  );
  expect(DicomFile.fromBytes(standard.content).transferSyntax).toBe(
    TransferSyntax.ExplicitLittleEndian,
  );
  expect(await bytesOf(get(app, path, "application/dicom; transfer-syntax=*"))).toEqual(file);

  const frames = await partsOf(get(app, `${path}/frames/2,1`, OCTET_PARTS));
  expect(frames.map(({ content }) => content)).toEqual([
    Buffer.from(pixels.buffer, 8),
    Buffer.from(pixels.buffer, 0, 8),
  ]);
  const [metadata] = await (await get(app, "/studies/1.1/metadata")).json();
  expect(
    (await partsOf(fetch(first(metadata, "00880200")["00282000"].BulkDataURI)))[0].content,
  ).toEqual(table);

  expect([
    ...decode(await bytesOf(get(app, `${path}/frames/2/rendered`, "image/jpeg;q=0.5, image/png")))
      .data,
  ]).toEqual([255, 170, 85, 0]);
  expect(jpeg.decode(await bytesOf(get(app, "/studies/1.1/thumbnail?viewport=1,1"))).width).toBe(1);

  const refusals = [
    [path, `${DICOM_PARTS}; transfer-syntax=${TransferSyntax.JpegBaseline}`, 406],
    [`${path}/frames/1`, 'multipart/related; type="image/jp2"', 406],
    [`${path}/rendered`, "image/gif", 406],
    [`${path}/rendered?window=40,0`, "*/*", 400],
    [`${path}/frames/0`, "*/*", 400],
    [`${path}/frames/3`, "*/*", 404],
    [`${path}/bulk/00100030`, "*/*", 404],
    ["/studies/1.2/series/1.1.1", "*/*", 404],
    ["/studies/%00/metadata", "*/*", 404],
    ["/studies/%zz", "*/*", 400],
  ];
  for (const [url, accept, status] of refusals) {
    expect([url, (await get(app, url, accept)).status]).toEqual([url, status]);
  }
});

describeWith("shared", "with real files", () => {
  test("dicomweb-client stores, searches and retrieves the tree", async () => {
    const app = await startWith([]);
    const client = new DICOMwebClient({ url: web(app), verbose: false });
    const files = treeFiles();
    await client.storeInstances({ datasets: files.map((file) => new Uint8Array(file).buffer) });
    expect(await countsOf(app)).toEqual([2, 6, 13, 31]);
    expect([
      (await client.searchForSeries()).length,
      (await client.searchForInstances()).length,
    ]).toEqual([13, 31]);

    const returned = [];
    for (const study of await client.searchForStudies()) {
      returned.push(
        ...(await client.retrieveStudy({ studyInstanceUID: first(study, "0020000D") })),
      );
    }
    expect(returned.map((bytes) => Buffer.from(bytes)).sort(Buffer.compare)).toEqual(
      files.toSorted(Buffer.compare),
    );

    const original = DicomFile.fromBytes(files[0]);
    const uids = {
      studyInstanceUID: original.dataset.string("StudyInstanceUID"),
      seriesInstanceUID: original.dataset.string("SeriesInstanceUID"),
      sopInstanceUID: original.sopInstanceUid,
    };
    const pixels = Buffer.from(await original.readFrame());
    const [frame] = await client.retrieveInstanceFrames({ ...uids, frameNumbers: [1] });
    const [metadata] = await client.retrieveInstanceMetadata(uids);
    const [bulk] = await client.retrieveBulkData({ BulkDataURI: metadata["7FE00010"].BulkDataURI });
    expect([Buffer.from(frame), Buffer.from(bulk)]).toEqual([pixels, pixels]);
    const [picture] = await client.retrieveInstanceRendered({
      ...uids,
      mediaTypes: [{ mediaType: "image/png" }],
    });
    expect(Buffer.from(picture)).toEqual(Buffer.from(await original.render()));
  });

  test("compressed frames are sent as they are, or decoded, as the client asks", async () => {
    const bytes = readFileSync(sharedPath("dicom/corpus/files/MR_small_jp2klossless.dcm"));
    const native = DicomFile.fromBytes(readFileSync(sharedPath("dicom/corpus/files/MR_small.dcm")));
    const app = await startWith([bytes]);
    const path = first((await (await get(app, "/instances")).json())[0], "00081190").replace(
      web(app),
      "",
    );
    expect(
      await partsOf(get(app, `${path}/frames/1`, 'multipart/related; type="image/jp2"')),
    ).toEqual([
      {
        type: `image/jp2; transfer-syntax=${TransferSyntax.Jpeg2000Lossless}`,
        content: await DicomFile.fromBytes(bytes).readFrame(),
      },
    ]);
    expect((await partsOf(get(app, `${path}/frames/1`, OCTET_PARTS)))[0].content).toEqual(
      await native.readFrame(),
    );
    const [{ content }] = await partsOf(get(app, path, DICOM_PARTS));
    expect(await DicomFile.fromBytes(content).readFrame()).toEqual(await native.readFrame());
  });
});
