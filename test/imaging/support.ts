import { readdirSync, readFileSync } from "node:fs";
import { join } from "node:path";
import { expect } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { upload } from "../support/clients.ts";
import { sharedPath } from "../support/requirements.ts";

export const ATTRIBUTES = {
  SOPClassUID: "1.2.840.10008.5.1.4.1.1.2",
  SOPInstanceUID: "1.1.1.1",
  SeriesInstanceUID: "1.1.1",
  StudyInstanceUID: "1.1",
  PatientName: "Roe^Jane",
  PatientID: "P1",
  Modality: "CT",
  Rows: 2,
  Columns: 2,
  SamplesPerPixel: 1,
  PhotometricInterpretation: "MONOCHROME2",
  BitsAllocated: 16,
  BitsStored: 16,
  HighBit: 15,
  PixelRepresentation: 0,
  PixelData: Uint16Array.of(0, 100, 200, 300),
};

/** A 2 by 2 image. Its UID, such as 1.2.3.4, names its study (1.2) and series (1.2.3) too. */
export function image(uid = "1.1.1.1", attributes = {}, transferSyntax?) {
  const upTo = (length) => uid.split(".").slice(0, length).join(".");
  const all = {
    ...ATTRIBUTES,
    SOPInstanceUID: uid,
    SeriesInstanceUID: upTo(3),
    StudyInstanceUID: upTo(2),
    ...attributes,
  };
  const dataset = Dataset.from(
    Object.fromEntries(Object.entries(all).filter(([, value]) => value !== undefined)),
  );
  return Buffer.from(DicomFile.create(dataset, transferSyntax).toBytes());
}

export const web = (app, path = "") => app.url.replace("/graphql", `/dicomweb${path}`);

export function pathOf(uid) {
  const parts = uid.split(".");
  return `/studies/${parts.slice(0, 2).join(".")}/series/${parts.slice(0, 3).join(".")}/instances/${uid}`;
}

export const get = (app, path, accept = "*/*") => fetch(web(app, path), { headers: { accept } });
export const bytesOf = async (response) => Buffer.from(await (await response).arrayBuffer());

export async function store(app, files, { replace = false } = {}) {
  const { data, errors } = await upload(
    app.url,
    `mutation ($files: [Upload!]!) { dicomStore(files: $files, replace: ${replace}) {
      files { name status reason warnings instance { uid } } } }`,
    files.map((file) => (Array.isArray(file) ? file : ["file", file])),
  );
  expect(errors).toBeUndefined();
  return data.dicomStore.files;
}

export const statusesOf = (results) => results.map(({ status }) => status);

export const STOW_TYPE = 'multipart/related; type="application/dicom"; boundary=frontier';
export const PART_START = Buffer.from("--frontier\r\nContent-Type: application/dicom\r\n\r\n");

export const stowBody = (files) =>
  Buffer.concat([
    ...files.flatMap((file) => [PART_START, file, Buffer.from("\r\n")]),
    Buffer.from("--frontier--"),
  ]);

export const stow = (app, files, path = "/studies", headers = {}) =>
  fetch(web(app, path), {
    method: "POST",
    headers: { "content-type": STOW_TYPE, ...headers },
    body: Array.isArray(files) ? stowBody(files) : files,
  });

export async function partsOf(responding) {
  const response = await responding;
  expect(response.status).toBe(200);
  const boundary = /boundary=(.+)$/.exec(response.headers.get("content-type"))[1];
  const pieces = (await bytesOf(response)).toString("latin1").split(`--${boundary}`).slice(1, -1);
  return pieces.map((piece) => ({
    type: /Content-Type: (.*)\r/.exec(piece)[1],
    content: Buffer.from(piece.slice(piece.indexOf("\r\n\r\n") + 4, -2), "latin1"),
  }));
}

export const filesIn = (folder) =>
  readdirSync(folder, { recursive: true, withFileTypes: true })
    .filter((entry) => entry.isFile())
    .map((entry) => join(entry.parentPath, entry.name));

export const storedFiles = ({ DATA_DIR }) => filesIn(join(DATA_DIR, "images"));

export const COUNTS =
  "{ patients { totalCount } studies { totalCount } allSeries { totalCount } instances { totalCount } }";

/** Patients, studies, series and instances. */
export const countsOf = async (app) =>
  Object.values((await app.query(COUNTS)).data).map((level) => level.totalCount);

export const TREE = sharedPath("dicom/corpus/tree");
export const treeFiles = () =>
  filesIn(TREE)
    .filter((path) => !path.endsWith("DICOMDIR"))
    .map((path) => readFileSync(path));
