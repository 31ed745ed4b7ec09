/** How the bytes of a value are to be understood. */
export type ValueKind =
  "text" | "name" | "decimal" | "number" | "bigint" | "tag" | "bytes" | "sequence";

interface Traits {
  readonly kind: ValueKind;
  /** Bytes in one value, for the binary VRs. */
  readonly width?: number;
  /** PS3.5 7.1.2: in explicit VR its length takes 32 bits, not 16. */
  readonly long?: boolean;
  /** PS3.5 6.1.2.3: Specific Character Set applies. */
  readonly localised?: boolean;
  /** A backslash is text, not a separator. */
  readonly single?: boolean;
  /** Leading spaces belong to the value. */
  readonly indented?: boolean;
}

const PROSE = { kind: "text", localised: true, single: true, indented: true } as const;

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
  LO: { kind: "text", localised: true },
  LT: PROSE,
  OB: { kind: "bytes", long: true },
  OD: { kind: "bytes", long: true, width: 8 },
  OF: { kind: "bytes", long: true, width: 4 },
  OL: { kind: "bytes", long: true, width: 4 },
  OV: { kind: "bytes", long: true, width: 8 },
  OW: { kind: "bytes", long: true, width: 2 },
  PN: { kind: "name", localised: true },
  SH: { kind: "text", localised: true },
  SL: { kind: "number", width: 4 },
  SQ: { kind: "sequence", long: true },
  SS: { kind: "number", width: 2 },
  ST: PROSE,
  SV: { kind: "bigint", long: true, width: 8 },
  TM: { kind: "text" },
  UC: { kind: "text", long: true, localised: true, indented: true },
  UI: { kind: "text" },
  UL: { kind: "number", width: 4 },
  UN: { kind: "bytes", long: true },
  UR: { kind: "text", long: true, single: true },
  US: { kind: "number", width: 2 },
  UT: { ...PROSE, long: true },
  UV: { kind: "bigint", long: true, width: 8 },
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
    long = false,
    localised = false,
    single = false,
    indented = false,
  } = traits;
  const isText = kind === "text" || kind === "name" || kind === "decimal";
  return {
    name,
    kind,
    width,
    long,
    localised,
    single,
    indented,
    isText,
    swapWidth: name === "AT" ? 2 : width,
  };
}

export const VR = Object.fromEntries(
  Object.keys(TRAITS).map((name) => [name, describe(name as Vr)]),
) as Readonly<Record<Vr, VrInfo>>;

export const isVr = (name: unknown): name is Vr =>
  typeof name === "string" && Object.hasOwn(VR, name);

const isCapital = (byte: number): boolean => byte >= 0x41 && byte <= 0x5a;
const BY_LETTERS = Array.from({ length: 26 * 26 }, (_, index): VrInfo | null => {
  const name = String.fromCharCode(0x41 + Math.floor(index / 26), 0x41 + (index % 26));
  return isVr(name) ? VR[name] : null;
});

/**
 * Reads a VR from two bytes. Returns null for unknown capital letters, undefined for other bytes.
 */
export function vrAt(bytes: Uint8Array, at: number): VrInfo | null | undefined {
  const first = bytes[at] as number;
  const second = bytes[at + 1] as number;
  return isCapital(first) && isCapital(second)
    ? BY_LETTERS[(first - 0x41) * 26 + second - 0x41]
    : undefined;
}
