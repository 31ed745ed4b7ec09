import { inflateRawSync } from "node:zlib";
import dcmjs from "dcmjs";
import dicomParser from "dicom-parser";
import { attributeByTag, DicomFile } from "../../dist/dicom/index.js";

const { DicomMessage } = dcmjs.data;

// Each reader returns how many values it saw, so that none of the work can be optimised away.
function readOurs(dataset) {
  let count = 0;
  for (const element of dataset) {
    if (element.vr === "SQ") {
      for (const item of element.items) count += readOurs(item);
    } else {
      count += element.values.length;
    }
  }
  return count;
}

// dicom-parser has no dictionary. It is given the VRs of implicit files from a ready cache.
const knownVrs = new Map();
function vrOf({ vr, tag }) {
  if (vr) return vr;
  if (!knownVrs.has(tag)) {
    knownVrs.set(tag, attributeByTag(Number.parseInt(tag.slice(1), 16))?.vrs.at(-1) ?? "UN");
  }
  return knownVrs.get(tag);
}

const BINARY = new Map([
  ["US", ["uint16", 2]],
  ["SS", ["int16", 2]],
  ["UL", ["uint32", 4]],
  ["SL", ["int32", 4]],
  ["FL", ["float", 4]],
  ["FD", ["double", 8]],
]);

function valuesFromDicomParser(dataSet, element) {
  const { tag, length, dataOffset } = element;
  const vr = vrOf(element);
  if (length === 0) return [];
  if (vr[0] === "O" || vr === "UN") {
    return [dataSet.byteArray.subarray(dataOffset, dataOffset + length)];
  }
  if (vr === "AT") return [dataSet.attributeTag(tag)];
  const binary = BINARY.get(vr);
  if (binary) {
    const values = [];
    for (let index = 0; index < length / binary[1]; index++) {
      values.push(dataSet[binary[0]](tag, index));
    }
    return values;
  }
  if (vr === "LT" || vr === "ST" || vr === "UT") return [dataSet.text(tag)];
  const texts = dataSet.string(tag).split("\\");
  return vr === "DS" || vr === "IS" ? texts.map(Number) : texts;
}

function readDicomParser(dataSet) {
  let count = 0;
  for (const element of Object.values(dataSet.elements)) {
    if (element.items) {
      for (const item of element.items) count += item.dataSet ? readDicomParser(item.dataSet) : 0;
    } else {
      count += valuesFromDicomParser(dataSet, element).length;
    }
  }
  return count;
}

const inflater = (bytes, start) =>
  Buffer.concat([bytes.subarray(0, start), inflateRawSync(bytes.subarray(start))]);
const parseWithDicomParser = ({ bytes }) => dicomParser.parseDicom(bytes, { inflater });
const parseWithDcmjs = ({ arrayBuffer }) => DicomMessage.readFile(arrayBuffer);
const parseWithOurs = ({ bytes }) => DicomFile.fromBytes(bytes);

function readEverythingOurs(file) {
  const { meta, dataset } = parseWithOurs(file);
  return readOurs(meta) + readOurs(dataset);
}

/** A file in each form that the contenders start from. Throws if one of them cannot handle it. */
export function prepare(bytes) {
  const file = { bytes, arrayBuffer: Uint8Array.from(bytes).buffer };
  const prepared = { ...file, ours: parseWithOurs(file), dcmjs: parseWithDcmjs(file) };
  for (const { ours, theirs } of CONTESTS) for (const work of [ours, theirs]) work(prepared);
  return prepared;
}

export const CONTESTS = [
  {
    task: "Parse",
    peer: "dicom-parser",
    target: 1.5,
    ours: parseWithOurs,
    theirs: parseWithDicomParser,
  },
  {
    task: "Parse and read every value",
    peer: "dicom-parser",
    target: 2,
    ours: readEverythingOurs,
    theirs: (file) => readDicomParser(parseWithDicomParser(file)),
  },
  {
    task: "Write",
    peer: "dcmjs",
    target: 5,
    ours: (file) => file.ours.toBytes(),
    theirs: (file) => file.dcmjs.write({ allowInvalidVRLength: true }),
  },
];
