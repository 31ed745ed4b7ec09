// What viewers and toolkits really send and ask for.

import { rmSync } from "node:fs";
import { get as httpGet } from "node:http";
import { json } from "node:stream/consumers";
import { DomUtils, parseDocument } from "htmlparser2";
import { expect, test } from "vitest";
import { Dataset, DicomFile, definePrivateTag, TransferSyntax } from "../../src/dicom/index.ts";
import { caseBytes, concat, encapsulate, u32 } from "../dicom/support/build.ts";
import { startApp } from "../support/app.ts";
import {
  bytesOf,
  countsOf,
  get,
  image,
  partsOf,
  pathOf,
  storedFiles,
  stow,
  web,
} from "./support.ts";

const DICOM_PARTS = 'multipart/related; type="application/dicom"';
const XML = "application/dicom+xml";
const first = (dataset, tag) => dataset[tag]?.Value?.[0];

async function startWith(files) {
  const app = await startApp({ MODULES: "imaging" });
  expect((await stow(app, files)).status).toBe(200);
  return app;
}

function pathOfFile(bytes) {
  const { dataset } = DicomFile.fromBytes(bytes);
  const uid = (level) => dataset.string(`${level}InstanceUID`);
  return `/studies/${uid("Study")}/series/${uid("Series")}/instances/${uid("SOP")}`;
}

/** The UIDs that a search finds, sorted; or its status if that is an error. */
async function found(app, path) {
  const response = await get(app, path);
  if (response.status !== 200) return response.status === 204 ? "" : response.status;
  const tag = path.split("?")[0].endsWith("/series") ? "0020000E" : "0020000D";
  return (await response.json())
    .map((dataset) => first(dataset, tag))
    .sort()
    .join(" ");
}

const request = (RequestedProcedureID, ScheduledProcedureStepID) =>
  Dataset.from({ RequestedProcedureID, ScheduledProcedureStepID });
const at = (date, time) => ({
  StudyDate: date,
  StudyTime: time,
  SeriesDate: date,
  SeriesTime: time,
});
const [NIGHT_1, NIGHT_2] = ["2.25.5551", "2.25.5552"];
const SEARCHED = [
  caseBytes("night-1"),
  caseBytes("night-2"),
  image("1.1.1.1", {
    ...at("20240105", "0800"),
    TimezoneOffsetFromUTC: "+0900",
    RequestAttributesSequence: [request("A", "1"), request("B", "2")],
  }),
  image("1.2.1.1", {
    ...at("20240106", "120000.5"),
    TimezoneOffsetFromUTC: "-0330",
    Modality: "US",
  }),
  image("1.3.1.1", {
    StudyDate: "20240107",
    SeriesDate: "2024.99",
    SeriesTime: "noon",
    TimezoneOffsetFromUTC: "KST",
    Modality: "CR",
  }),
];
const NEEDS_ADDED_ATTRIBUTES = {
  "/series?RequestAttributesSequence.RequestedProcedureID=RP1": "2.25.7700312",
  "/series?00400275.00400009=SPS*": "2.25.7700312",
  "/series?00400275.00401001=B&00400275.00400009=2": "1.1.1",
  "/series?00400275.00401001=B&00400275.00400009=1": "",
  "/studies?00400275.00401001=A": "1.1",
  "/studies?StudyDate=20240104&TimezoneOffsetFromUTC=%2B0000": "1.1",
  "/studies?StudyDate=20240107&TimezoneOffsetFromUTC=+0900": "1.2 1.3",
  "/studies?StudyTime=1530&TimezoneOffsetFromUTC=%2B0000": "1.2",
  "/studies?StudyDate=20240107-99991231&TimezoneOffsetFromUTC=-1200": "1.3",
  "/series?SeriesDate=20240104-20240105&SeriesTime=22-01&TimezoneOffsetFromUTC=-0000": "1.1.1",
};

test("QIDO-RS matches as PS3.18 says, also in rows that an older version wrote", async () => {
  const app = await startWith(SEARCHED);
  const cases = {
    ...NEEDS_ADDED_ATTRIBUTES,
    "/studies?StudyDate=20240105-20240106&StudyTime=220000-060000": `${NIGHT_1} ${NIGHT_2}`,
    "/studies?StudyDate=20240105-20240106&StudyTime=09-10": `${NIGHT_1} ${NIGHT_2}`,
    "/studies?StudyDate=20240106-&StudyTime=03-": "1.2 1.3",
    "/studies?StudyDate=-20240106&StudyTime=-01": `1.1 ${NIGHT_1}`,
    "/studies?StudyDate=20240105-20240107&StudyTime=12": "1.2",
    "/studies?StudyTime=22-06": `${NIGHT_1} ${NIGHT_2}`,
    "/series?SeriesDate=20240105-20240106&SeriesTime=09-13": "1.2.1",
    "/studies?PatientBirthDate=19800101-&TimezoneOffsetFromUTC=-0100": "",
    "/studies?TimezoneOffsetFromUTC=9": 400,
    "/studies?ModalitiesInStudy=C*": `1.1 1.3 ${NIGHT_1}`,
    "/studies?ModalitiesInStudy=m?,US": `1.2 ${NIGHT_2}`,
    "/studies?ModalitiesInStudy=US&ModalitiesInStudy=MR": `1.2 ${NIGHT_2}`,
    "/studies?StudyInstanceUID=1.1&0020000D=1.2": "1.1 1.2",
    "/studies?PatientID=S31&PatientID=S32&PatientID=": `${NIGHT_1} ${NIGHT_2}`,
    "/studies?StudyDate=20240105&StudyDate=20240107": `1.1 1.3 ${NIGHT_1}`,
    "/studies?StudyDate=20240106-&StudyDate=-20240106": `1.2 ${NIGHT_2}`,
    [`/studies?${"StudyTime=10&".repeat(17)}`]: 400,
    "/studies?Modality=US": "1.2",
    "/studies?SOPInstanceUID=1.3.1.1&Modality=CR": "1.3",
    "/studies?PatientID=S31&orderby=-StudyDate&_=1&BodyPartThickness=3&includefield=Nope": NIGHT_1,
  };
  for (const [path, expected] of Object.entries(cases)) {
    expect([path, await found(app, path)]).toEqual([path, expected]);
  }
  const ignoring = await get(app, "/studies?PatientNmae=x&a%0D%0A%22b=1");
  expect(ignoring.headers.get("warning")).toBe(
    '299 tickscan "Not supported, and ignored: PatientNmae a???b"',
  );

  const makeOlder = async () => {
    for (const table of ["imaging_studies", "imaging_series"]) {
      await app.platform.db.$client.query(
        `update ${table} set attributes = attributes - '00080201' - '00400275'`,
      );
    }
  };
  const everything = await (await get(app, "/series")).json();
  const series = everything.find((dataset) => first(dataset, "0020000E") === "1.1.1");
  expect([first(series, "00080201"), series["00400275"].Value.length]).toEqual(["+0900", 2]);
  await makeOlder();
  expect(await (await get(app, "/series")).json()).toEqual(everything);
  for (const [path, expected] of Object.entries(NEEDS_ADDED_ATTRIBUTES)) {
    await makeOlder();
    expect([path, await found(app, path)]).toEqual([path, expected]);
  }

  await makeOlder();
  for (const path of storedFiles(app).filter((file) => /[\da-f]{60}/.test(file))) rmSync(path);
  expect(await found(app, "/studies?PatientID=S31")).toBe(NIGHT_1);
  const blind = await get(app, "/series?00400275.00401001=A");
  expect(blind.headers.get("warning")).toContain("a match may be missing");
});

test("an instance that cannot be decoded does not break its study's download", async () => {
  const damaged = image("1.1.1.2", { PixelData: encapsulate("junk") }, TransferSyntax.JpegLossless);
  const bits = concat(u32(1, 64), Buffer.alloc(56), Buffer.of(3, 1, 0, 0, 1));
  const mask = image(
    "1.2.1.1",
    { BitsAllocated: 1, BitsStored: 1, HighBit: 0, PixelData: encapsulate(bits) },
    TransferSyntax.Rle,
  );
  const files = [image("1.1.1.1"), damaged, image("1.1.1.3")];
  const app = await startWith([
    ...files,
    mask,
    caseBytes("window-nan"),
    caseBytes("empty-modality-lut"),
  ]);
  const explicit = `${DICOM_PARTS}; transfer-syntax=${TransferSyntax.ExplicitLittleEndian}`;

  for (const accept of [DICOM_PARTS, `${explicit}, ${DICOM_PARTS}; transfer-syntax=*; q=0.5`]) {
    const parts = await partsOf(get(app, "/studies/1.1", accept));
    expect(parts.map(({ content }) => content)).toEqual(files);
    expect(parts[1].type).toBe(`application/dicom; transfer-syntax=${TransferSyntax.JpegLossless}`);
  }
  expect(await bytesOf(get(app, pathOf("1.1.1.2"), "application/dicom"))).toEqual(damaged);
  expect((await get(app, pathOf("1.1.1.2"), explicit)).status).toBe(406);
  await expect(bytesOf(get(app, "/studies/1.1", explicit))).rejects.toThrow();
  const log = app.logLines.join("");
  expect(log).toContain("An instance cannot be converted");
  expect(log).toContain("A DICOMweb answer was cut off");
  expect(log).not.toMatch(/Roe|"P1"/);

  const [frame] = await partsOf(
    get(app, `${pathOf("1.2.1.1")}/frames/1`, 'multipart/related; type="application/octet-stream"'),
  );
  expect([...frame.content]).toEqual([0b1001]);
  const window = (uid) => app.ask(`{ instance(uid: "${uid}") { defaultWindow { center width } } }`);
  const uidOf = (name) => DicomFile.fromBytes(caseBytes(name)).sopInstanceUid;
  expect([await window(uidOf("window-nan")), await window(uidOf("empty-modality-lut"))]).toEqual([
    { defaultWindow: { center: 150, width: 300 } },
    { defaultWindow: { center: 150.5, width: 301 } },
  ]);
});

test("XML, a Host without its port, an item's character set and private attributes", async () => {
  const app = await startWith([caseBytes("item-charset")]);
  const [metadata] = await (
    await get(app, `${pathOfFile(caseBytes("item-charset"))}/metadata`)
  ).json();
  const item = first(metadata, "00081032");
  expect([first(item, "00080005"), first(item, "00080104")]).toEqual(["ISO_IR 192", "흉부"]);
  // Defined after the threads have started, so their dictionaries lack it.
  definePrivateTag({ creator: "A&B", group: 0x0019, element: 0x01, vr: "LO", keyword: "AbNote" });
  const file = image("1.1.1.1", { PatientName: "Roe^Jane==노^제인", AbNote: "<b>\f" });

  const attribute = (xml, tag) =>
    DomUtils.findOne(
      ({ attribs }) => attribs.tag === tag,
      parseDocument(String(xml), { xmlMode: true }).children,
    );
  const stored = await stow(app, [file, Buffer.from("junk")], "/studies", { accept: XML });
  const report = await stored.text();
  expect([stored.status, stored.headers.get("content-type")]).toEqual([202, XML]);
  expect(attribute(report, "00081199").children[0]).toMatchObject({
    name: "Item",
    attribs: { number: "1" },
  });
  expect(DomUtils.textContent(attribute(report, "00081155"))).toBe("1.1.1.1");
  expect(DomUtils.textContent(attribute(report, "00081197"))).toBe(String(0xc000));
  expect(await countsOf(app)).toEqual([2, 2, 2, 2]);

  const xmlParts = `multipart/related; type="${XML}"`;
  expect(await partsOf(get(app, "/studies", xmlParts))).toHaveLength(2);
  const [{ content }] = await partsOf(get(app, "/studies/1.1/metadata", xmlParts));
  expect(String(content)).toContain(
    "<Phonetic><FamilyName>노</FamilyName><GivenName>제인</GivenName></Phonetic>",
  );
  expect(attribute(content, "00190001").attribs.privateCreator).toBe("A&B");
  expect(DomUtils.textContent(attribute(content, "00190001"))).toBe("<b>\ufffd");
  expect(attribute(content, "7FE00010").children[0].attribs.uri).toBe(
    web(app, `${pathOf("1.1.1.1")}/bulk/7FE00010`),
  );
  expect(
    await app.ask(
      '{ instance(uid: "1.1.1.1") { note: attribute(key: "AbNote") { tag } rows: attribute(key: "Rows") { string } } }',
    ),
  ).toEqual({ note: { tag: "00191001" }, rows: { string: "2" } });

  const key = await app.createKey("imaging:read");
  const originFor = async (headers) => {
    const options = { headers: { authorization: `Bearer ${key.secret}`, ...headers } };
    const response = await new Promise((resolve) =>
      httpGet(web(app, "/studies/1.1/metadata"), options, resolve),
    );
    return (await json(response))[0]["7FE00010"].BulkDataURI.split("/dicomweb")[0];
  };
  const { port } = new URL(app.url);
  expect([
    await originFor({ host: "localhost" }),
    await originFor({ host: "[::1]" }),
    await originFor({ host: "pacs.example:81" }),
    await originFor({ host: "pacs.example", "x-forwarded-for": "192.0.2.1" }),
    await originFor({ host: "pacs.example", "user-agent": "Mozilla/5.0" }),
  ]).toEqual([
    `http://localhost:${port}`,
    `http://[::1]:${port}`,
    "http://pacs.example:81",
    "http://pacs.example",
    "http://pacs.example",
  ]);
});

test("videos and documents come back by their own URLs", async () => {
  const [video, report] = [caseBytes("video-mp4"), caseBytes("report-pdf")];
  const MPEG4 = "1.2.840.10008.1.2.4.102";
  const long = [Buffer.alloc(70_000, "ab"), Buffer.alloc(70_000, "xyz")];
  const cda = (uid, values) =>
    image(uid, {
      SOPClassUID: "1.2.840.10008.5.1.4.1.1.104.2",
      PixelData: undefined,
      MIMETypeOfEncapsulatedDocument: "text/html",
      EncapsulatedDocument: Buffer.from("<ab/>"),
      ...values,
    });
  const app = await startWith([
    video,
    report,
    cda("1.2.1.1", { EncapsulatedDocument: Buffer.from("<ab/> "), EncapsulatedDocumentLength: 5 }),
    cda("1.2.1.2"),
    image("1.1.1.1"),
    image("1.1.1.2", { NumberOfFrames: 9, PixelData: encapsulate(...long) }, `${MPEG4}.1`),
  ]);
  const metadataOf = async (bytes) =>
    (await (await get(app, `${pathOfFile(bytes)}/metadata`)).json())[0];
  const typeAndBytes = async (responding) => [
    (await responding).headers.get("content-type"),
    await bytesOf(responding),
  ];

  const film = Buffer.from(DicomFile.fromBytes(video).dataset.bytes("PixelData")).subarray(16);
  const metadata = await metadataOf(video);
  const bulk = (accept) => fetch(metadata["7FE00010"].BulkDataURI, { headers: { accept } });
  expect(first(metadata, "00083002")).toBe(MPEG4);
  for (const accept of ["*/*", 'multipart/related; type="video/mp4"']) {
    expect(await partsOf(bulk(accept))).toEqual([
      { type: `video/mp4; transfer-syntax=${MPEG4}`, content: film },
    ]);
  }
  expect(
    (await partsOf(bulk('multipart/related; type="application/octet-stream"')))[0].content,
  ).toEqual(film);
  expect(await typeAndBytes(bulk("video/*"))).toEqual(["video/mp4", film]);
  expect(await typeAndBytes(get(app, `${pathOfFile(video)}/rendered`))).toEqual([
    "video/mp4",
    film,
  ]);
  expect(
    (await bulk(`application/octet-stream; transfer-syntax=${TransferSyntax.ExplicitLittleEndian}`))
      .status,
  ).toBe(406);

  const ranged = (range) =>
    fetch(web(app, `${pathOf("1.1.1.2")}/rendered`), { headers: { range } });
  const across = await ranged("bytes=69998-70002");
  expect([across.status, across.headers.get("content-range"), await across.text()]).toEqual([
    206,
    "bytes 69998-70002/140000",
    "abxyz",
  ]);
  expect((await bytesOf(ranged("bytes=0-"))).equals(Buffer.concat(long))).toBe(true);
  expect([await (await ranged("bytes=-2")).text(), (await ranged("bytes=140000-")).status]).toEqual(
    ["zx", 416],
  );
  const pictures = get(app, "/studies/1.1/rendered", 'multipart/related; type="image/png"');
  expect(await partsOf(pictures)).toHaveLength(1);
  expect((await pictures).headers.get("warning")).toContain("cannot be decoded: 1");
  const thumbnail = (path) => get(app, `${path}/thumbnail`, "image/png");
  expect(await typeAndBytes(thumbnail("/studies/1.1"))).toEqual([
    "image/png",
    await bytesOf(thumbnail(pathOf("1.1.1.1"))),
  ]);
  expect((await thumbnail(pathOf("1.1.1.2"))).status).toBe(406);

  const pdf = Buffer.from(DicomFile.fromBytes(report).dataset.bytes("EncapsulatedDocument"));
  const rendered = `${pathOfFile(report)}/rendered`;
  const { BulkDataURI } = (await metadataOf(report))["00420011"];
  for (const response of [
    get(app, rendered, "application/pdf"),
    get(app, rendered),
    fetch(BulkDataURI, { headers: { accept: "application/pdf" } }),
  ]) {
    expect(await typeAndBytes(response)).toEqual(["application/pdf", pdf]);
  }
  expect(await partsOf(fetch(BulkDataURI))).toEqual([
    { type: "application/octet-stream", content: pdf },
  ]);
  expect((await get(app, rendered, "image/png")).status).toBe(406);

  for (const uid of ["1.2.1.1", "1.2.1.2"]) {
    const document = get(app, `${pathOf(uid)}/rendered`, "text/html, */*;q=0.8");
    expect(await typeAndBytes(document)).toEqual(["text/xml", Buffer.from("<ab/>")]);
    expect((await document).headers.get("content-security-policy")).toBe("sandbox");
  }
});
