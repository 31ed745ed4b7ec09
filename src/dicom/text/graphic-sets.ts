import iconv from "iconv-lite";

/**
 * A set of characters that an ISO 2022 escape sequence puts into the low (G0, bytes below 128) or
 * high (G1) half of the byte values.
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

/** Undefined if the encoding lacks a character. iconv-lite would write "?" or a similar one. */
export function encodeExactly(text: string, encoding: Encoding): Buffer | undefined {
  const bytes = iconv.encode(text, encoding);
  return iconv.decode(bytes, encoding) === text && !text.includes("\ufffd") ? bytes : undefined;
}

const romanSet = (escapeSequence: string): GraphicSet => ({
  escape: escapeSequence,
  half: "low",
  bytesPerCharacter: 1,
  isLeadByte: () => false,
  decode: (bytes) => bytes.toString("latin1"),
  encode: (character) => (character < "\x80" ? Buffer.from(character) : undefined),
});

/**
 * A G1 set. It decodes the vendor's superset (such as CP949), which many devices write, but encodes
 * only characters of the standard set.
 */
const highSet = (
  escapeSequence: string,
  encoding: Encoding,
  bytesPerCharacter = 1,
): GraphicSet => ({
  escape: escapeSequence,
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
const kanjiSet = (escapeSequence: string, prefix: readonly number[]): GraphicSet => ({
  escape: escapeSequence,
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

export const ASCII = romanSet("(B");
export const LATIN_1 = highSet("-A", "latin1");
const KATAKANA: GraphicSet = {
  ...highSet(")I", "shiftjis"),
  isLeadByte: (byte) => byte > 0x80 && (byte < 0xa0 || byte >= 0xe0),
};

/** By ISO-IR number: PS3.3 tables C.12-2 to C.12-4. */
export const GRAPHIC_SETS: ReadonlyMap<string, readonly GraphicSet[]> = new Map([
  ["6", [ASCII]],
  ["100", [LATIN_1]],
  ["101", [highSet("-B", "iso88592")]],
  ["109", [highSet("-C", "iso88593")]],
  ["110", [highSet("-D", "iso88594")]],
  ["144", [highSet("-L", "iso88595")]],
  ["127", [highSet("-G", "iso88596")]],
  ["126", [highSet("-F", "iso88597")]],
  ["138", [highSet("-H", "iso88598")]],
  ["148", [highSet("-M", "iso88599")]],
  ["203", [highSet("-b", "iso885915")]],
  ["166", [highSet("-T", "tis620")]],
  ["13", [romanSet("(J"), KATAKANA]],
  ["87", [kanjiSet("$B", [])]],
  ["159", [kanjiSet("$(D", [0x8f])]],
  ["149", [highSet("$)C", "cp949", 2)]],
  ["58", [highSet("$)A", "gbk", 2)]],
]);
