import { expect, test } from "vitest";
import { serialize } from "../../src/server/operations/serialize.ts";

const CHUNK_LENGTH = 128 * 1024;

test.each([-2, -1, 0, 1])(
  "a long text with a surrogate pair %i from the end of a chunk is serialised as by JSON.stringify",
  async (offset) => {
    const text = `${"a".repeat(CHUNK_LENGTH + offset)}😀${'"한\n'.repeat(CHUNK_LENGTH)}\ud83d`;
    const json = await serialize({ data: { text } });
    expect(json.equals(Buffer.from(JSON.stringify({ data: { text } })))).toBe(true);
  },
);
