import type { DiskFile, Range } from "../disk.ts";
import { DicomError, type ErrorLocation, withLocation } from "../errors.ts";
import { LIMITS } from "../limits.ts";
import { type CharacterSet, characterSetOf, DEFAULT_CHARACTER_SET } from "../text/character-set.ts";

/** A window is the part of a file that is in memory. */
export interface Window {
  readonly bytes: Buffer;
  /** The offset of `bytes` in the file. */
  readonly base: number;
}

/**
 * A generator that yields each byte range it needs, and is resumed with a window over it. This lets
 * one parser read both bytes in memory and a file in parts.
 */
export type Reading<Result> = Generator<Range, Result, Window>;

/** Enough for nearly every header in one read. */
export const WINDOW_BYTES = 64 * 1024;

export interface ReadOptions {
  /**
   * For text in a file that declares no character set, as a value of (0008,0005). Default: Latin-1,
   * with a warning.
   */
  readonly assumeCharacterSet?: string;
  readonly maxElements?: number;
  readonly maxInflatedBytes?: number;
}

/** Distinct warnings, up to a limit. */
export class Warnings {
  readonly messages: string[] = [];

  add(problem: string, location: ErrorLocation = {}): void {
    const { messages } = this;
    if (messages.length > LIMITS.maxWarnings) return;
    const message =
      messages.length < LIMITS.maxWarnings
        ? withLocation(problem, location)
        : "more warnings are left out";
    if (!messages.includes(message)) messages.push(message);
  }
}

/** The state of one read. */
export class ParserInput {
  readonly warnings = new Warnings();
  window: Window;
  size: number;
  /** In a lazy read, the file on disk. Large values are not loaded from it. */
  disk: DiskFile | undefined;
  elementsLeft: number;
  readonly options: ReadOptions;
  /** The character set of text that has none declared. */
  readonly fallbackCharacterSet: CharacterSet;

  constructor(window: Window, size: number, options: ReadOptions, disk?: DiskFile) {
    this.window = window;
    this.size = size;
    this.disk = disk;
    this.options = options;
    this.fallbackCharacterSet = assumedCharacterSet(options.assumeCharacterSet);
    this.elementsLeft = options.maxElements ?? LIMITS.maxElements;
  }

  /** Whether the window contains this range. Any part past the end of the file is ignored. */
  hasBytes(start: number, length: number): boolean {
    const { base, bytes } = this.window;
    return start >= base && Math.min(start + length, this.size) <= base + bytes.length;
  }

  *fetch(start: number, length: number): Reading<void> {
    this.window = yield { start, length: Math.min(length, this.size - start) };
  }

  slice(start: number, length: number): Buffer {
    const { base, bytes } = this.window;
    return bytes.subarray(start - base, start - base + length);
  }

  /** Counts one element or item, and throws when the file has too many. */
  countElement(tag: number, offset: number): void {
    this.elementsLeft--;
    if (this.elementsLeft >= 0) return;
    const limit = this.options.maxElements ?? LIMITS.maxElements;
    throw new DicomError("LIMIT_EXCEEDED", `the file has more than ${limit} elements and items`, {
      tag,
      offset,
    });
  }
}

function assumedCharacterSet(declaration: string | undefined): CharacterSet {
  if (declaration === undefined) return DEFAULT_CHARACTER_SET;
  const assumed = characterSetOf(declaration);
  if (!assumed.recognised) {
    throw new DicomError(
      "INVALID_ARGUMENT",
      'the character set to assume must be a term such as "ISO_IR 192"',
    );
  }
  // It keeps the default's id, so that the writer does not re-encode such text.
  return { ...assumed, id: DEFAULT_CHARACTER_SET.id };
}

/** Runs a `Reading` to its end. All of its input must already be in memory. */
export function runToEnd<Result>(reading: Reading<Result>): Result {
  const step = reading.next();
  if (!step.done) {
    throw new DicomError("TRUNCATED", "the file is cut off", { offset: step.value.start });
  }
  return step.value;
}
