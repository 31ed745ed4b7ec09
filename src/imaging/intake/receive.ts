import { type FileHandle, open } from "node:fs/promises";

/**
 * Copies content that fits into `buffer`, and returns that part of the buffer. Other content is
 * streamed to `path` instead.
 */
export async function receive(
  content: AsyncIterable<Buffer | Buffer[]>,
  path: string,
  buffer: Buffer = Buffer.alloc(0),
): Promise<Buffer | undefined> {
  let length = 0;
  let file: FileHandle | undefined;
  const appendToFile = async (bytes: Buffer): Promise<void> => {
    file ??= await open(path, "wx", 0o600);
    for (let written = 0; written < bytes.length; ) {
      written += (await file.write(bytes, written)).bytesWritten;
    }
  };
  try {
    for await (const chunks of content) {
      for (const chunk of Array.isArray(chunks) ? chunks : [chunks]) {
        if (length + chunk.length > buffer.length) {
          await appendToFile(buffer.subarray(0, length));
          length = 0;
        }
        if (chunk.length > buffer.length) {
          await appendToFile(chunk);
        } else {
          // `fill` copies with memcpy. `set` and `copy` are several times slower on shared memory.
          if (chunk.length > 0) buffer.fill(chunk, length, length + chunk.length);
          length += chunk.length;
        }
      }
    }
    if (!file) return buffer.subarray(0, length);
    await appendToFile(buffer.subarray(0, length));
    return undefined;
  } finally {
    await file?.close();
  }
}
