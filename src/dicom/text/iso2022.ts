import type { VrInfo } from "../vr.ts";
import { ASCII, GRAPHIC_SETS, type GraphicSet, LATIN_1 } from "./graphic-sets.ts";

export const ESC = 0x1b;
const ALL_SETS = [...GRAPHIC_SETS.values()].flat();
const BACKSLASH = 0x5c;
const CARET = 0x5e;
const EQUALS = 0x3d;

/** PS3.5 6.1.2.5.3: the first character set is active again after each of these. */
function isDelimiter(code: number, vr: VrInfo): boolean {
  if (code < 0x20) return true;
  return (
    (code === BACKSLASH && !vr.isSingleValued) ||
    (vr.kind === "name" && (code === CARET || code === EQUALS))
  );
}

const isLowGraphic = (byte: number): boolean => byte > 0x20 && byte < 0x7f;

/**
 * Text in one or more graphic sets, with escape sequences between them (PS3.5 6.1.2.5). A "low" set
 * (G0) uses the bytes below 128, and a "high" set (G1) uses the rest.
 */
export class Iso2022 {
  readonly #sets: readonly GraphicSet[];
  readonly #firstLow: GraphicSet;
  readonly #firstHigh: GraphicSet | undefined;

  /**
   * `first` is what the first value of Specific Character Set names; `others`, the remaining
   * values.
   */
  constructor(first: readonly GraphicSet[], others: readonly GraphicSet[]) {
    this.#firstLow =
      first.find((set) => set.half === "low" && set.bytesPerCharacter === 1) ?? ASCII;
    this.#firstHigh = first.find((set) => set.half === "high");
    this.#sets = [this.#firstLow, ...first, ...others];
  }

  /** Whether bytes above 127 have a declared meaning. */
  get hasHighSet(): boolean {
    return this.#sets.some((set) => set.half === "high");
  }

  decode(bytes: Buffer, vr: VrInfo): string {
    // Korean devices often omit the escape sequence, so the declared G1 set is active from the
    // start.
    let high = this.#sets.find((set) => set.half === "high") ?? LATIN_1;
    let low = this.#firstLow;
    let text = "";
    for (let at = 0; at < bytes.length; ) {
      const byte = bytes[at] as number;
      let end = at + 1;
      if (byte === ESC) {
        const following = bytes.toString("latin1", end, end + 3);
        const set = ALL_SETS.find((candidate) => following.startsWith(candidate.escape));
        if (!set) {
          text += "\ufffd";
        } else if (set.half === "low") {
          low = set;
        } else {
          high = set;
        }
        end += set?.escape.length ?? 0;
      } else if (low.bytesPerCharacter === 2 && isLowGraphic(byte)) {
        while (end < bytes.length && isLowGraphic(bytes[end] as number)) end++;
        text += low.decode(bytes.subarray(at, end));
      } else if (isDelimiter(byte, vr)) {
        text += String.fromCharCode(byte);
        low = this.#firstLow;
        high = this.#firstHigh ?? high;
      } else {
        end =
          low.bytesPerCharacter === 2
            ? endOfHighBytes(bytes, end)
            : nextDelimiter(bytes, at, vr, high);
        text += high.decode(bytes.subarray(at, end));
      }
      at = end;
    }
    return text;
  }

  encode(text: string, vr: VrInfo): Buffer | undefined {
    const bytes: number[] = [];
    const active = { low: this.#firstLow, high: this.#firstHigh };
    const activate = (set: GraphicSet): void => {
      if (active[set.half] !== set) bytes.push(ESC, ...Buffer.from(set.escape));
      active[set.half] = set;
    };
    const reset = (): void => {
      activate(this.#firstLow);
      if (this.#firstHigh) activate(this.#firstHigh);
      active.high = this.#firstHigh;
    };
    for (const character of text) {
      if (isDelimiter(character.charCodeAt(0), vr)) reset();
      const set = this.#sets.find((candidate) => candidate.encode(character));
      if (!set) return undefined;
      // Most readers apply an escape sequence to both G0 and G1, so leave the kanji set first.
      if (set.half === "high") activate(this.#firstLow);
      activate(set);
      bytes.push(...(set.encode(character) as Uint8Array));
    }
    reset();
    return Buffer.from(bytes);
  }
}

/** The end of the consecutive bytes above 127. */
function endOfHighBytes(bytes: Buffer, from: number): number {
  let end = from;
  while (end < bytes.length && (bytes[end] as number) >= 0x80) end++;
  return end;
}

/** Finds the next delimiter. In Shift JIS and GBK, a character's second byte can look like one. */
function nextDelimiter(bytes: Buffer, from: number, vr: VrInfo, high: GraphicSet): number {
  let end = from;
  while (end < bytes.length && !isDelimiter(bytes[end] as number, vr)) {
    end += high.isLeadByte(bytes[end] as number) && (bytes[end + 1] ?? 0) >= 0x40 ? 2 : 1;
  }
  return end;
}
