import { createHash } from "node:crypto";
import { existsSync, readFileSync } from "node:fs";
import { sharedPath } from "../../support/requirements.ts";

export const corpusPath = (name) => sharedPath(`dicom/corpus/${name}`);
export const sha256 = (view) =>
  createHash("sha256")
    .update(new Uint8Array(view.buffer, view.byteOffset, view.byteLength))
    .digest("hex");

const readJson = (path) => JSON.parse(readFileSync(sharedPath(`dicom/${path}`), "utf8"));
export const expectedOf = (name) => readJson(`expected/${name}.json`);
export const MANIFEST = existsSync(sharedPath("dicom")) ? readJson("manifest.json").files : [];
export const READABLE = MANIFEST.filter(({ outcome }) => outcome !== "refuse");

/** The payloads of encapsulated Pixel Data, without its offset table. */
function payloads(bytes) {
  const items = [];
  for (let at = 0; at < bytes.length; at += 8 + items.at(-1).length) {
    items.push(bytes.subarray(at + 8, at + 8 + bytes.readUInt32LE(at + 4)));
  }
  return Buffer.concat(items.slice(1));
}

function comparableValue(value, vr) {
  if (value === null) return null;
  if (vr === "SQ") return comparable(value);
  if (vr === "FL") return Math.fround(value);
  if (typeof value === "string") return value.replace(/[ \0]+$/, "");
  if (vr !== "PN") return value === 0 ? 0 : value;
  const groups = Object.entries(value)
    .map(([group, text]) => [group, text.replace(/[\^ ]+$/, "")])
    .filter(([, text]) => text);
  return groups.length > 0 ? Object.fromEntries(groups) : null;
}

function comparableAttribute(tag, { vr, Value = [], InlineBinary, length, sha256: hash }) {
  if (hash) return { vr, length, hash };
  if (InlineBinary) {
    const bytes = Buffer.from(InlineBinary, "base64");
    const content =
      tag === "7FE00010" && bytes.toString("hex", 0, 4) === "feff00e0" ? payloads(bytes) : bytes;
    return { vr, length: content.length, hash: sha256(content) };
  }
  const values = Value.map((value) => comparableValue(value, vr));
  return { vr, values: values.length === 1 && values[0] === null ? [] : values };
}

/** DICOM JSON, ours or the corpus's, reduced to what the corpus's README says must agree. */
export const comparable = (json) =>
  Object.fromEntries(
    Object.entries(json).map(([tag, attribute]) => [tag, comparableAttribute(tag, attribute)]),
  );
