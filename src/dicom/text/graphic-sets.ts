import iconv from "iconv-lite";

/**
 * A set of characters that an ISO 2022 escape sequence puts into the low (G0) or high (G1) half of
 * the bytes.
 */
export interface GraphicSet {
  /** What follows ESC. */
  readonly escape: string;
  readonly half: "low" | "high";
  readonly bytesPerCharacter: number;
  /** Whether a byte of the high half is the first of two. */
  isLeadByte(byte: number): boolean;
  /** A high set also decodes ASCII. */
  decode(bytes: Buffer): string;
  /** The bytes of one character, if the set holds it. */
  encode(character: string): Uint8Array | undefined;
}

type Encoding = Parameters<typeof iconv.decode>[1];

/** iconv-lite writes "?" or a lookalike for what an encoding lacks, so the result is read back. */
export function encodeExactly(text: string, encoding: Encoding): Buffer | undefined {
  const bytes = iconv.encode(text, encoding);
  return iconv.decode(bytes, encoding) === text && !text.includes("\ufffd") ? bytes : undefined;
}

const roman = (sequence: string): GraphicSet => ({
  escape: sequence,
  half: "low",
  bytesPerCharacter: 1,
  isLeadByte: () => false,
  decode: (bytes) => bytes.toString("latin1"),
  encode: (character) => (character < "\x80" ? Buffer.from(character) : undefined),
});

/**
 * A G1 set. It decodes the vendor's superset, which many devices write, but encodes only characters
 * of the standard set.
 */
const high = (sequence: string, encoding: Encoding, bytesPerCharacter = 1): GraphicSet => ({
  escape: sequence,
  half: "high",
  bytesPerCharacter,
  isLeadByte: (byte) => bytesPerCharacter === 2 && byte > 0x80,
  decode: (bytes) => iconv.decode(bytes, encoding),
  encode(character) {
    const bytes = encodeExactly(character, encoding);
    return bytes?.length === bytesPerCharacter && bytes.every((byte) => byte >= 0xa0)
      ? bytes
      : undefined;
  },
});

/**
 * JIS X 0208 and 0212 are EUC-JP with the top bits clear; EUC-JP marks the second with a prefix.
 */
const kanji = (sequence: string, prefix: readonly number[]): GraphicSet => ({
  escape: sequence,
  half: "low",
  bytesPerCharacter: 2,
  isLeadByte: () => false,
  decode(bytes) {
    const euc: number[] = [];
    for (const [index, byte] of bytes.entries()) {
      euc.push(...(index % 2 === 0 ? prefix : []), byte | 0x80);
    }
    return iconv.decode(Buffer.from(euc), "eucjp");
  },
  encode(character) {
    const euc = encodeExactly(character, "eucjp");
    if (euc?.length !== prefix.length + 2) return undefined;
    const pair = euc.subarray(prefix.length);
    return pair.every((byte) => byte > 0xa0) ? pair.map((byte) => byte & 0x7f) : undefined;
  },
});

export const ASCII = roman("(B");
export const LATIN_1 = high("-A", "latin1");
const KATAKANA: GraphicSet = {
  ...high(")I", "shiftjis"),
  isLeadByte: (byte) => byte > 0x80 && (byte < 0xa0 || byte >= 0xe0),
};

/** By ISO-IR number: PS3.3 tables C.12-2 to C.12-4. */
export const GRAPHIC_SETS: ReadonlyMap<string, readonly GraphicSet[]> = new Map([
  ["6", [ASCII]],
  ["100", [LATIN_1]],
  ["101", [high("-B", "iso88592")]],
  ["109", [high("-C", "iso88593")]],
  ["110", [high("-D", "iso88594")]],
  ["144", [high("-L", "iso88595")]],
  ["127", [high("-G", "iso88596")]],
  ["126", [high("-F", "iso88597")]],
  ["138", [high("-H", "iso88598")]],
  ["148", [high("-M", "iso88599")]],
  ["203", [high("-b", "iso885915")]],
  ["166", [high("-T", "tis620")]],
  ["13", [roman("(J"), KATAKANA]],
  ["87", [kanji("$B", [])]],
  ["159", [kanji("$(D", [0x8f])]],
  ["149", [high("$)C", "cp949", 2)]],
  ["58", [high("$)A", "gbk", 2)]],
]);
