// `tickscan dicom dump`: prints a file's elements.
import { Readable } from "node:stream";
import { pipeline } from "node:stream/promises";
import { type Dataset, type DicomJson, type Element, formatTag } from "../../dicom/index.ts";
import { systemCode } from "../../platform/errors.ts";
import { printable } from "../../platform/printable.ts";
import { withFile } from "./files.ts";

interface DumpOptions {
  readonly json?: boolean;
  readonly assumeCharset?: string;
}

const BINARY_VRS = new Set(["OB", "OD", "OF", "OL", "OV", "OW", "UN"]);
const NUMBER_VRS = new Set(["FD", "FL", "SL", "SS", "SV", "UL", "US", "UV"]);
const MAX_BYTES_SHOWN = 16;
const VALUE_COLUMN = 52;

export function dump(path: string, { json, assumeCharset }: DumpOptions): Promise<void> {
  return withFile(
    path,
    { lazy: !json, assumeCharacterSet: assumeCharset },
    async ({ meta, dataset }) => {
      const text = json ? jsonText(dataset.toJSON()) : [...lines(meta, ""), ...lines(dataset, "")];
      await pipeline(Readable.from(text), process.stdout, { end: false }).catch((error) => {
        // A reader such as `head` has closed the pipe.
        if (systemCode(error) !== "EPIPE") throw error;
      });
    },
  );
}

/**
 * Prints one attribute per line, in tag order. `JSON.stringify` would put keys that look like
 * integers, such as "20500020", first.
 */
function* jsonText(json: DicomJson): Generator<string> {
  let separator = "";
  yield "{";
  for (const tag of Object.keys(json).sort()) {
    yield `${separator}\n  "${tag}": ${printable(JSON.stringify(json[tag]))}`;
    separator = ",";
  }
  yield "\n}\n";
}

function* lines(dataset: Dataset, indent: string): Generator<string> {
  for (const element of dataset) {
    const { tag, vr } = element;
    const creator = dataset.creatorOf(tag);
    const name = dataset.keywordOf(tag) ?? (creator ? `[${creator}]` : "");
    const label = `${indent}${formatTag(tag)} ${vr} ${name}`.padEnd(VALUE_COLUMN);
    yield `${printable(`${label} ${describe(element)}`).trimEnd()}\n`;
    if (vr !== "SQ") continue;
    for (const [index, item] of element.items.entries()) {
      yield `${indent}  item ${index + 1}\n`;
      yield* lines(item, `${indent}    `);
    }
  }
}

function describe(element: Element): string {
  const { vr, length } = element;
  if (vr === "SQ") return element.items.length === 1 ? "1 item" : `${element.items.length} items`;
  if (vr === "AT") return element.numbers.map(formatTag).join("\\");
  if (NUMBER_VRS.has(vr)) return element.values.join("\\");
  if (!BINARY_VRS.has(vr)) return element.text;
  if (element.isEncapsulated) return `${length} bytes, encapsulated`;
  if (length === 0 || length > MAX_BYTES_SHOWN) return `${length} bytes`;
  return `${length} bytes: ${Buffer.from(element.bytes).toString("hex")}`;
}
