/**
 * How the bytes of a value are read. A VR (value representation) is the data type of an element.
 */
export type ValueKind =
  "text" | "name" | "decimal" | "number" | "bigint" | "tag" | "bytes" | "sequence";

interface Traits {
  readonly kind: ValueKind;
  /** Bytes in one value, for the binary VRs. */
  readonly width?: number;
  /** PS3.5 7.1.2: in explicit VR its length takes 32 bits, not 16. */
  readonly hasLongLength?: boolean;
  /** PS3.5 6.1.2.3: Specific Character Set applies. */
  readonly usesCharacterSet?: boolean;
  /** A backslash is text, not a separator. */
  readonly isSingleValued?: boolean;
  /** Leading spaces belong to the value. */
  readonly keepsLeadingSpaces?: boolean;
}

const FREE_TEXT = {
  kind: "text",
  usesCharacterSet: true,
  isSingleValued: true,
  keepsLeadingSpaces: true,
} as const;

// PS3.5 table 6.2-1
const TRAITS = {
  AE: { kind: "text" },
  AS: { kind: "text" },
  AT: { kind: "tag", width: 4 },
  CS: { kind: "text" },
  DA: { kind: "text" },
  DS: { kind: "decimal" },
  DT: { kind: "text" },
  FD: { kind: "number", width: 8 },
  FL: { kind: "number", width: 4 },
  IS: { kind: "decimal" },
  LO: { kind: "text", usesCharacterSet: true },
  LT: FREE_TEXT,
  OB: { kind: "bytes", hasLongLength: true },
  OD: { kind: "bytes", hasLongLength: true, width: 8 },
  OF: { kind: "bytes", hasLongLength: true, width: 4 },
  OL: { kind: "bytes", hasLongLength: true, width: 4 },
  OV: { kind: "bytes", hasLongLength: true, width: 8 },
  OW: { kind: "bytes", hasLongLength: true, width: 2 },
  PN: { kind: "name", usesCharacterSet: true },
  SH: { kind: "text", usesCharacterSet: true },
  SL: { kind: "number", width: 4 },
  SQ: { kind: "sequence", hasLongLength: true },
  SS: { kind: "number", width: 2 },
  ST: FREE_TEXT,
  SV: { kind: "bigint", hasLongLength: true, width: 8 },
  TM: { kind: "text" },
  UC: { kind: "text", hasLongLength: true, usesCharacterSet: true, keepsLeadingSpaces: true },
  UI: { kind: "text" },
  UL: { kind: "number", width: 4 },
  UN: { kind: "bytes", hasLongLength: true },
  UR: { kind: "text", hasLongLength: true, isSingleValued: true },
  US: { kind: "number", width: 2 },
  UT: { ...FREE_TEXT, hasLongLength: true },
  UV: { kind: "bigint", hasLongLength: true, width: 8 },
} as const satisfies Record<string, Traits>;

export type Vr = keyof typeof TRAITS;

export interface VrInfo extends Required<Traits> {
  readonly name: Vr;
  readonly isText: boolean;
  /** The size of the unit that is swapped between byte orders. An AT is two 16-bit numbers. */
  readonly swapWidth: number;
}

function describe(name: Vr): VrInfo {
  const traits: Traits = TRAITS[name];
  const {
    kind,
    width = 1,
    hasLongLength = false,
    usesCharacterSet = false,
    isSingleValued = false,
    keepsLeadingSpaces = false,
  } = traits;
  const isText = kind === "text" || kind === "name" || kind === "decimal";
  return {
    name,
    kind,
    width,
    hasLongLength,
    usesCharacterSet,
    isSingleValued,
    keepsLeadingSpaces,
    isText,
    swapWidth: name === "AT" ? 2 : width,
  };
}

export const VR = Object.fromEntries(
  Object.keys(TRAITS).map((name) => [name, describe(name as Vr)]),
) as Readonly<Record<Vr, VrInfo>>;

export const isVr = (name: unknown): name is Vr =>
  typeof name === "string" && Object.hasOwn(VR, name);

const LETTER_A = 0x41;
const LETTER_Z = 0x5a;
const isCapital = (byte: number): boolean => byte >= LETTER_A && byte <= LETTER_Z;
/** The VR of each pair of capital letters, from AA to ZZ. */
const BY_LETTERS = Array.from({ length: 26 * 26 }, (_, index): VrInfo | null => {
  const name = String.fromCharCode(LETTER_A + Math.floor(index / 26), LETTER_A + (index % 26));
  return isVr(name) ? VR[name] : null;
});

/**
 * Reads a VR from two bytes. Returns null for unknown capital letters, undefined for other bytes.
 */
export function vrAt(bytes: Uint8Array, at: number): VrInfo | null | undefined {
  const first = bytes[at] as number;
  const second = bytes[at + 1] as number;
  return isCapital(first) && isCapital(second)
    ? BY_LETTERS[(first - LETTER_A) * 26 + second - LETTER_A]
    : undefined;
}
