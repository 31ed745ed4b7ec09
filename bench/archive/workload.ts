import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { Agent, request } from "node:http";
import { Readable } from "node:stream";
import { text } from "node:stream/consumers";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";

const agent = new Agent({ keepAlive: true });
const FAMILIES = ["Kim", "Lee", "Park", "Choi", "Jung", "Kang", "Cho", "Yoon", "Jang", "Lim"];
const noise = randomBytes(512 * 512 * 2);

export const familyOf = (study) => FAMILIES[study % FAMILIES.length];
export const dayOf = (study) =>
  new Date(Date.UTC(2020, 0, 1 + (study % 2000))).toISOString().slice(0, 10);

/** A CT image of `side` by `side` pixels. */
export function slice(study, number, side = 512, more = {}) {
  const dataset = Dataset.from({
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.2",
    SOPInstanceUID: `2.25.${study}.1.${number}`,
    StudyInstanceUID: `2.25.${study}`,
    SeriesInstanceUID: `2.25.${study}.1`,
    PatientName: `${familyOf(study)}^Given${study}`,
    PatientID: `P${study}`,
    StudyDate: dayOf(study).replaceAll("-", ""),
    AccessionNumber: `A${study}`,
    StudyDescription: study % 7 ? "Chest routine" : "Abdomen with contrast",
    Modality: study % 5 ? "CT" : "MR",
    InstanceNumber: number,
    ImagePositionPatient: [0, 0, number],
    ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
    Rows: side,
    Columns: side,
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 1,
    PixelData: noise.subarray(0, side * side * 2),
    ...more,
  });
  return Buffer.from(DicomFile.create(dataset).toBytes());
}

export const series = (firstStudy, studies, slices, side?) =>
  Array.from({ length: studies * slices }, (_, n) =>
    slice(firstStudy + Math.floor(n / slices), n % slices, side),
  );

/** Sends a request that must succeed, and returns its answer. `body` is a list or a generator of chunks. */
export async function call(url, type?, body?) {
  const headers = type ? { "content-type": type } : {};
  if (Array.isArray(body)) {
    headers["content-length"] = body.reduce((sum, chunk) => sum + Buffer.byteLength(chunk), 0);
  }
  const outgoing = request(url, { agent, method: body ? "POST" : "GET", headers });
  if (body && !Array.isArray(body)) {
    Readable.from(body).pipe(outgoing);
  } else {
    for (const chunk of body ?? []) outgoing.write(chunk);
    outgoing.end();
  }
  const [response] = await once(outgoing, "response");
  const answer = await text(response);
  if (response.statusCode !== 200) {
    throw new Error(`${url} answered ${response.statusCode}: ${answer}`);
  }
  return answer;
}

export const BOUNDARY = "5f0c8a52-tickscan-benchmark-7d41b6e9";
export const STOW_TYPE = `multipart/related; type="application/dicom"; boundary=${BOUNDARY}`;
export const PART_START = `--${BOUNDARY}\r\nContent-Type: application/dicom\r\n\r\n`;

export const stow = (root, files) =>
  call(`${root}/studies`, STOW_TYPE, [
    ...files.flatMap((file) => [PART_START, file, "\r\n"]),
    `--${BOUNDARY}--\r\n`,
  ]);

export const dicomweb = (server) => server.url.replace("/graphql", "/dicomweb");

export async function graphql(server, query, variables?) {
  const { data, errors } = JSON.parse(
    await call(server.url, "application/json", [JSON.stringify({ query, variables })]),
  );
  if (errors) throw new Error(errors[0].message);
  return data;
}

/** Four clients share the items. Returns how many were done a second. */
export async function fromFourClients(items, send) {
  const queue = items.values();
  const start = performance.now();
  const client = async () => {
    for (const item of queue) await send(item);
  };
  await Promise.all([client(), client(), client(), client()]);
  return (items.length * 1000) / (performance.now() - start);
}

export async function timeEach(count, work) {
  const times = [];
  for (let index = 0; index < count; index++) {
    const start = performance.now();
    await work(index);
    times.push(performance.now() - start);
  }
  return times;
}
