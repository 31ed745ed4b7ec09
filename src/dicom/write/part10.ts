import { deflateRawSync } from "node:zlib";
import { concatToNewBuffer, padToEvenLength } from "../bytes.ts";
import { Dataset } from "../dataset.ts";
import { DicomError } from "../errors.ts";
import { PREAMBLE_BYTES, PREFIX, UIDS_COPIED_TO_META } from "../meta.ts";
import { groupOf, META_GROUP } from "../tag.ts";
import { EXPLICIT_LITTLE, type SyntaxInfo } from "../transfer-syntax.ts";
import { completeMeta, copyUidToMeta } from "./meta-group.ts";
import { Output } from "./output.ts";
import { declareUtf8, UnencodableTextError } from "./text.ts";
import { Writer } from "./writer.ts";

// The original preamble is replaced with zeros. It may be executable code, or a TIFF header whose
// offsets are no longer valid.
const PREAMBLE_AND_PREFIX = Buffer.alloc(PREAMBLE_BYTES + 4);
PREAMBLE_AND_PREFIX.writeUInt32BE(PREFIX, PREAMBLE_BYTES);

/**
 * The bytes of a file (PS3.10 7.1), in parts that share the large values' memory. Changes neither
 * argument.
 */
export function writeFile(meta: Dataset, dataset: Dataset, syntax: SyntaxInfo): Uint8Array[] {
  const misplaced = dataset.elements.find(({ tag }) => groupOf(tag) === META_GROUP);
  if (misplaced) {
    throw new DicomError("INVALID_ARGUMENT", "group 0002 belongs in the meta group", {
      tag: misplaced.tag,
    });
  }
  const written = new Dataset([...meta.elements]);
  for (const pair of UIDS_COPIED_TO_META) copyUidToMeta(written, dataset, pair);
  completeMeta(written, syntax.uid);
  try {
    return encode(written, dataset, syntax);
  } catch (error) {
    const inUtf8 = error instanceof UnencodableTextError && declareUtf8(dataset);
    if (!inUtf8) throw error;
    return encode(written, inUtf8, syntax);
  }
}

function encode(meta: Dataset, dataset: Dataset, syntax: SyntaxInfo): Uint8Array[] {
  const output = new Output();
  output.bytes(PREAMBLE_AND_PREFIX, 0, PREAMBLE_AND_PREFIX.length);
  new Writer(output, EXPLICIT_LITTLE).write(meta);
  const start = output.length;
  new Writer(output, syntax).write(dataset);
  if (!syntax.deflated) return output.parts();
  const uncompressed = concatToNewBuffer(output.parts());
  return [
    uncompressed.subarray(0, start),
    padToEvenLength(deflateRawSync(uncompressed.subarray(start)), 0),
  ];
}
