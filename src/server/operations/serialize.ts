import { type MaybePromise, mapInSlices, nextSlice, sliceIsOver } from "../../platform/async.ts";
import { throwLimitExceeded } from "./shape-limits.ts";

/** About this many characters are serialised in one step. */
const CHUNK_LENGTH = 128 * 1024;
/** Roughly what a number takes, with its punctuation. */
const VALUE_LENGTH = 16;
const MAX_MESSAGE_BYTES = 512 * 2 ** 20;

/**
 * Whether a value is small enough to serialise or coerce in one step. The check stops early for a
 * large value.
 */
export function isSmall(value: unknown): boolean {
  return remainingLength(value, CHUNK_LENGTH) >= 0;
}

/** Yields the bytes of `JSON.stringify(value)` on demand, without blocking the event loop. */
export async function* jsonChunks(value: object): AsyncGenerator<Buffer> {
  let text = "";
  for (const piece of piecesOf(value)) {
    text += piece;
    if (text.length < CHUNK_LENGTH) continue;
    yield Buffer.from(text);
    text = "";
    if (sliceIsOver()) await nextSlice();
  }
  if (text) yield Buffer.from(text);
}

/**
 * Returns a result's JSON in one buffer, for a transport that cannot stream it. A large result is
 * serialised in several time slices.
 */
export function serialize(result: object): MaybePromise<Buffer> {
  return isSmall(result) ? Buffer.from(JSON.stringify(result)) : serializeInSlices(result);
}

async function serializeInSlices(result: object): Promise<Buffer> {
  const chunks: Buffer[] = [];
  let size = 0;
  for await (const chunk of jsonChunks(result)) {
    size += chunk.length;
    if (size > MAX_MESSAGE_BYTES) {
      throwLimitExceeded(`One message may hold ${MAX_MESSAGE_BYTES} bytes at most.`);
    }
    chunks.push(chunk);
  }
  const json = Buffer.allocUnsafe(size);
  let written = 0;
  await mapInSlices(chunks, (chunk) => {
    written += chunk.copy(json, written);
  });
  return json;
}

function* piecesOf(value: unknown): Generator<string> {
  if (typeof value === "string" && value.length > CHUNK_LENGTH) {
    yield* textPieces(value);
  } else if (!isContainer(value) || isSmall(value)) {
    yield JSON.stringify(value) ?? "null";
  } else if (Array.isArray(value)) {
    yield* itemPieces(value);
  } else {
    let separator = "";
    yield "{";
    for (const [key, inner] of Object.entries(value)) {
      if (inner === undefined) continue;
      yield `${separator}${JSON.stringify(key)}:`;
      yield* piecesOf(inner);
      separator = ",";
    }
    yield "}";
  }
}

/** Serialises a long text, such as a CSV file, in parts. A surrogate pair stays in one part. */
function* textPieces(text: string): Generator<string> {
  yield '"';
  for (let start = 0; start < text.length; ) {
    const last = start + CHUNK_LENGTH - 1;
    const endsInsidePair = (text.codePointAt(last) ?? 0) > 0xffff;
    const end = endsInsidePair ? last + 2 : last + 1;
    yield JSON.stringify(text.slice(start, end)).slice(1, -1);
    start = end;
  }
  yield '"';
}

/** Serialises an array in groups of items that fit in one chunk. */
function* itemPieces(items: readonly unknown[]): Generator<string> {
  for (let start = 0, end = 0; start < items.length; start = end) {
    let budget = remainingLength(items[end], CHUNK_LENGTH);
    while (budget >= 0 && end < items.length) {
      end++;
      budget = remainingLength(items[end], budget);
    }
    yield start === 0 ? "[" : ",";
    if (end > start) {
      yield JSON.stringify(items.slice(start, end)).slice(1, -1);
    } else {
      yield* piecesOf(items[start]);
      end++;
    }
  }
  yield "]";
}

/** Subtracts the value's estimated JSON length from `budget`. Stops once the result is negative. */
function remainingLength(value: unknown, budget: number): number {
  let left = budget - VALUE_LENGTH;
  if (typeof value === "string") return left - value.length;
  if (typeof value !== "object" || value === null) return left;
  if (Array.isArray(value)) {
    for (let index = 0; index < value.length && left >= 0; index++) {
      left = remainingLength(value[index], left);
    }
    return left;
  }
  for (const key in value) {
    if (left < 0) break;
    left = remainingLength((value as Record<string, unknown>)[key], left - key.length);
  }
  return left;
}

/** A value with its own `toJSON`, such as an error or a date, is serialised whole. */
function isContainer(value: unknown): value is object {
  return (
    typeof value === "object" && value !== null && typeof (value as Date).toJSON !== "function"
  );
}
