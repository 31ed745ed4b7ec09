import { type FileHandle, open } from "node:fs/promises";

/** Nearly every single-frame image is smaller, and is passed to its thread in memory. */
const MAX_IN_MEMORY_BYTES = 2 * 2 ** 20;

/**
 * Returns a small file's content, in memory of its own. A large one is streamed to `path` instead.
 */
export async function receive(
  content: AsyncIterable<Buffer>,
  path: string,
): Promise<Uint8Array<ArrayBuffer> | undefined> {
  let held: Buffer[] = [];
  let heldBytes = 0;
  let file: FileHandle | undefined;
  const spill = async (): Promise<void> => {
    file ??= await open(path, "wx", 0o600);
    const { bytesWritten } = await file.writev(held);
    // A full disk first causes a short write. Writing the rest raises the error.
    if (bytesWritten < heldBytes) await file.writeFile(Buffer.concat(held).subarray(bytesWritten));
    held = [];
    heldBytes = 0;
  };
  try {
    for await (const chunk of content) {
      held.push(chunk);
      heldBytes += chunk.length;
      if (heldBytes > MAX_IN_MEMORY_BYTES) await spill();
    }
    if (file) {
      await spill();
      return undefined;
    }
  } finally {
    await file?.close();
  }
  const whole = Buffer.allocUnsafeSlow(heldBytes);
  let offset = 0;
  for (const chunk of held) offset += chunk.copy(whole, offset);
  return whole;
}
