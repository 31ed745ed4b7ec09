import { DicomError, type ErrorLocation } from "./errors.ts";

export const TransferSyntax = Object.freeze({
  ImplicitLittleEndian: "1.2.840.10008.1.2",
  ExplicitLittleEndian: "1.2.840.10008.1.2.1",
  DeflatedExplicitLittleEndian: "1.2.840.10008.1.2.1.99",
  ExplicitBigEndian: "1.2.840.10008.1.2.2",
  EncapsulatedUncompressed: "1.2.840.10008.1.2.1.98",
  DeflatedFrames: "1.2.840.10008.1.2.8.1",
  Rle: "1.2.840.10008.1.2.5",
  JpegBaseline: "1.2.840.10008.1.2.4.50",
  JpegExtended: "1.2.840.10008.1.2.4.51",
  JpegLossless: "1.2.840.10008.1.2.4.57",
  JpegLosslessFirstOrder: "1.2.840.10008.1.2.4.70",
  JpegLsLossless: "1.2.840.10008.1.2.4.80",
  JpegLsNearLossless: "1.2.840.10008.1.2.4.81",
  Jpeg2000Lossless: "1.2.840.10008.1.2.4.90",
  Jpeg2000: "1.2.840.10008.1.2.4.91",
  Htj2kLossless: "1.2.840.10008.1.2.4.201",
  Htj2kLosslessRpcl: "1.2.840.10008.1.2.4.202",
  Htj2k: "1.2.840.10008.1.2.4.203",
});

export type Codec =
  "uncompressed" | "deflate" | "rle" | "jpeg" | "jpeg-lossless" | "jpeg-ls" | "jpeg-2000";

export interface SyntaxInfo {
  readonly uid: string;
  readonly explicit: boolean;
  readonly littleEndian: boolean;
  readonly deflated: boolean;
  readonly encapsulated: boolean;
  /**
   * Absent from native (uncompressed) syntaxes, and from encapsulated ones whose frames we cannot
   * decode.
   */
  readonly codec?: Codec;
}

const DEFAULT_TRAITS = { explicit: true, littleEndian: true, deflated: false, encapsulated: false };
const define = (uid: string, traits?: Partial<SyntaxInfo>): SyntaxInfo => ({
  uid,
  ...DEFAULT_TRAITS,
  ...traits,
});
const decodedBy = (codec: Codec, ...uids: string[]): SyntaxInfo[] =>
  uids.map((uid) => define(uid, { encapsulated: true, codec }));

export const IMPLICIT_LITTLE = define(TransferSyntax.ImplicitLittleEndian, { explicit: false });
export const EXPLICIT_LITTLE = define(TransferSyntax.ExplicitLittleEndian);
export const EXPLICIT_BIG = define(TransferSyntax.ExplicitBigEndian, { littleEndian: false });

const SYNTAXES = new Map(
  [
    IMPLICIT_LITTLE,
    EXPLICIT_LITTLE,
    EXPLICIT_BIG,
    define(TransferSyntax.DeflatedExplicitLittleEndian, { deflated: true }),
    ...decodedBy("uncompressed", TransferSyntax.EncapsulatedUncompressed),
    ...decodedBy("deflate", TransferSyntax.DeflatedFrames),
    ...decodedBy("rle", TransferSyntax.Rle),
    ...decodedBy("jpeg", TransferSyntax.JpegBaseline, TransferSyntax.JpegExtended),
    // Spectral selection and progressive JPEG, both retired.
    ...decodedBy("jpeg", "1.2.840.10008.1.2.4.53", "1.2.840.10008.1.2.4.55"),
    ...decodedBy(
      "jpeg-lossless",
      TransferSyntax.JpegLossless,
      TransferSyntax.JpegLosslessFirstOrder,
    ),
    ...decodedBy("jpeg-ls", TransferSyntax.JpegLsLossless, TransferSyntax.JpegLsNearLossless),
    ...decodedBy("jpeg-2000", TransferSyntax.Jpeg2000Lossless, TransferSyntax.Jpeg2000),
    ...decodedBy(
      "jpeg-2000",
      TransferSyntax.Htj2kLossless,
      TransferSyntax.Htj2kLosslessRpcl,
      TransferSyntax.Htj2k,
    ),
    // The two deflated JPIP syntaxes (PS3.5 A.7 and A.12), which refer to pixels outside the file.
    define("1.2.840.10008.1.2.4.95", { deflated: true, encapsulated: true }),
    define("1.2.840.10008.1.2.4.205", { deflated: true, encapsulated: true }),
  ].map((syntax) => [syntax.uid, syntax]),
);

/** The transfer syntaxes whose pixels we can decode. */
export const DECODABLE_SYNTAXES: readonly string[] = [...SYNTAXES.values()]
  .filter(({ encapsulated, codec }) => !encapsulated || codec !== undefined)
  .map(({ uid }) => uid);

// The rest of the JPEG family, and video. All keep the data set in explicit little endian.
const OTHER_ENCAPSULATED = /^1\.2\.840\.10008\.1\.2\.4\.\d{2,3}(\.1)?$/;

/**
 * What a transfer syntax UID says about the encoding. Throws for one whose data sets we cannot
 * read.
 */
export function describeSyntax(uid: string, location?: ErrorLocation): SyntaxInfo {
  const known = SYNTAXES.get(uid);
  if (known) return known;
  if (OTHER_ENCAPSULATED.test(uid)) return define(uid, { encapsulated: true });
  const name = /^\d\.[\d.]{1,62}$/.test(uid) ? uid : "given, which is not a UID,";
  throw new DicomError(
    "UNSUPPORTED_TRANSFER_SYNTAX",
    `the transfer syntax ${name} is not supported`,
    location,
  );
}
