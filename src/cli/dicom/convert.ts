// `tickscan dicom convert`: writes a file in another transfer syntax.
import { TransferSyntax } from "../../dicom/index.ts";
import { SetupError } from "../../platform/errors.ts";
import { checkOutput, withFile, writeOutput } from "./files.ts";

interface ConvertOptions {
  readonly syntax: string;
  readonly force?: boolean;
}

const SYNTAXES = new Map([
  ["explicit", TransferSyntax.ExplicitLittleEndian],
  ["implicit", TransferSyntax.ImplicitLittleEndian],
  ["big-endian", TransferSyntax.ExplicitBigEndian],
  ["deflated", TransferSyntax.DeflatedExplicitLittleEndian],
  ["keep", undefined],
]);

export async function convert(
  path: string,
  output: string,
  options: ConvertOptions,
): Promise<void> {
  const { syntax } = options;
  if (!SYNTAXES.has(syntax) && !/^[\d.]+$/.test(syntax)) {
    throw new SetupError(`--syntax is a UID or one of: ${[...SYNTAXES.keys()].join(", ")}.`);
  }
  checkOutput(output, options);
  const transferSyntax = SYNTAXES.has(syntax) ? SYNTAXES.get(syntax) : syntax;
  const bytes = await withFile(path, {}, async (file) => file.toBytes({ transferSyntax }));
  await writeOutput(output, bytes);
}
