import iconv from "iconv-lite";
import type { VrInfo } from "../vr.ts";
import { encodeExactly, GRAPHIC_SETS } from "./graphic-sets.ts";
import { ESC, Iso2022 } from "./iso2022.ts";

/** The meaning of a value of Specific Character Set (PS3.3 C.12.1.1.2). */
export interface CharacterSet {
  /** Equal for two declarations that mean the same. */
  readonly id: string;
  /** False when a term is not one of the standard's. */
  readonly recognised: boolean;
  /** True when nothing says what bytes above 127 mean. They are then read as Latin-1. */
  readonly sevenBit: boolean;
  /** Invalid bytes become U+FFFD. */
  decode(bytes: Buffer, vr: VrInfo): string;
  /** Undefined when the set lacks one of the characters. */
  encode(text: string, vr: VrInfo): Buffer | undefined;
}

/** Whether the bytes mean the same in every character set. */
export function isPlainAscii(bytes: Uint8Array, start: number, end: number): boolean {
  for (let at = start; at < end; at++) {
    const byte = bytes[at] as number;
    if (byte >= 0x80 || byte === ESC) return false;
  }
  return true;
}

export const UTF_8_TERM = "ISO_IR 192";
export const UTF_8: CharacterSet = {
  id: "192",
  recognised: true,
  sevenBit: false,
  decode: (bytes) => bytes.toString("utf8"),
  encode: (text) => Buffer.from(text),
};

const chineseSet = (id: "gb18030" | "gbk"): CharacterSet => ({
  id,
  recognised: true,
  sevenBit: false,
  decode: (bytes) => iconv.decode(bytes, id),
  encode: (text) => encodeExactly(text, id),
});

/** These character sets do not allow ISO 2022 escape sequences. */
const SETS_WITHOUT_ESCAPES = new Map([
  ["192", UTF_8],
  ["UTF8", UTF_8],
  ["GB18030", chineseSet("gb18030")],
  ["GBK", chineseSet("gbk")],
]);

/**
 * `ISO_IR 100`, `ISO 2022 IR 100` and misspellings such as `ISO-IR100` all become `100`. An empty
 * term becomes `6`, which is ASCII.
 */
const normaliseTerm = (term: string): string =>
  term
    .toUpperCase()
    .replace(/[^A-Z\d]/g, "")
    .replace(/^ISO(2022)?IR/, "") || "6";

function build(declaration: string): CharacterSet {
  const terms = [...new Set(declaration.split("\\").map(normaliseTerm))];
  const standalone = terms.map((term) => SETS_WITHOUT_ESCAPES.get(term)).find(Boolean);
  if (standalone) return standalone;
  const [first = [], ...others] = terms.map((term) => GRAPHIC_SETS.get(term) ?? []);
  const iso2022 = new Iso2022(first, others.flat());
  const recognised = terms.every((term) => GRAPHIC_SETS.has(term));
  return {
    id: terms.join("\\"),
    recognised,
    // A high set (G1 in ISO 2022) gives the bytes above 127 their meaning.
    sevenBit: !iso2022.hasHighSet,
    decode: (bytes, vr) => iso2022.decode(bytes, vr),
    encode: (text, vr) => iso2022.encode(text, vr),
  };
}

// The keys come from files, so the cache needs a size limit.
const MAX_CACHE_ENTRIES = 64;
const cache = new Map<string, CharacterSet>();

/** `declaration` is the whole value of (0008,0005), backslashes included. */
export function characterSetOf(declaration: string): CharacterSet {
  let characterSet = cache.get(declaration);
  if (!characterSet) {
    if (cache.size >= MAX_CACHE_ENTRIES) cache.clear();
    characterSet = build(declaration);
    cache.set(declaration, characterSet);
  }
  return characterSet;
}

export const DEFAULT_CHARACTER_SET = characterSetOf("");
