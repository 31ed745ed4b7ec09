// Runs the build of libjpeg in dcmjs-codecs, which decodes lossy and lossless JPEG of 2 to 16 bits.
// The package's JavaScript is not used: it loads asynchronously, imports all of dcmjs, hides
// libjpeg's warnings, and keeps using its memory after a failure.

import { DicomError } from "../errors.ts";
import { malformedPixelsError } from "./image.ts";
import { compileWasm, instantiateWasm } from "./wasm.ts";

/** An address in the codec's memory. */
type Pointer = number;

interface Exports {
  readonly memory: { readonly buffer: ArrayBuffer };
  _initialize(): void;
  CreateCodecsContext(): Pointer;
  ReleaseCodecsContext(context: Pointer): void;
  CreateDecoderParameters(): Pointer;
  ReleaseDecoderParameters(parameters: Pointer): void;
  SetConvertColorspaceToRgb(parameters: Pointer, convert: boolean): void;
  SetBitsAllocated(context: Pointer, bits: number): void;
  SetBitsStored(context: Pointer, bits: number): void;
  SetPixelRepresentation(context: Pointer, representation: number): void;
  SetEncodedBufferSize(context: Pointer, size: number): void;
  GetEncodedBuffer(context: Pointer): Pointer;
  DecodeJpeg(context: Pointer, parameters: Pointer): void;
  GetDecodedBuffer(context: Pointer): Pointer;
  GetDecodedBufferSize(context: Pointer): number;
}

// After these warnings, libjpeg invents the samples that it could not read.
const TRUNCATED_WARNING = /premature end|instead of RST/i;
const DAMAGED_WARNING = /bad Huffman code|bad arithmetic code/;

let compiled: object | undefined;
let loadedCodec: Exports | undefined;

/**
 * Decodes to interleaved samples of 8 bits, or of 16 if `precision` is above 8. `readOutput` gets a
 * view of the codec's memory, and must copy what it keeps.
 */
export function runLibjpeg<Result>(
  bytes: Uint8Array,
  { precision, toRgb }: { readonly precision: number; readonly toRgb: boolean },
  readOutput: (decoded: Uint8Array) => Result,
): Result {
  loadedCodec ??= load();
  const codec = loadedCodec;
  try {
    const context = codec.CreateCodecsContext();
    const parameters = codec.CreateDecoderParameters();
    codec.SetBitsAllocated(context, precision <= 8 ? 8 : 16);
    codec.SetBitsStored(context, precision);
    codec.SetPixelRepresentation(context, 0);
    codec.SetConvertColorspaceToRgb(parameters, toRgb);
    codec.SetEncodedBufferSize(context, bytes.length);
    memoryView(codec, codec.GetEncodedBuffer(context), bytes.length).set(bytes);
    codec.DecodeJpeg(context, parameters);
    const result = readOutput(
      memoryView(codec, codec.GetDecodedBuffer(context), codec.GetDecodedBufferSize(context)),
    );
    codec.ReleaseDecoderParameters(parameters);
    codec.ReleaseCodecsContext(context);
    return result;
  } catch (cause) {
    // A failure leaks or corrupts the codec's memory, so the next frame gets a new instance.
    loadedCodec = undefined;
    if (cause instanceof DicomError) throw cause;
    throw malformedPixelsError("the compressed frame is damaged", { cause });
  }
}

const memoryView = ({ memory }: Exports, start: Pointer, length: number): Buffer =>
  Buffer.from(memory.buffer, start >>> 0, length);

function load(): Exports {
  compiled ??= compileWasm("dcmjs-codecs/build/dcmjs-native-codecs.wasm");
  const ignore = (): number => 0;
  const abort = (): never => {
    throw new Error("libjpeg stopped");
  };
  const instance = instantiateWasm<Exports>(compiled, {
    env: {
      onCodecsException(text: Pointer, length: number): never {
        throw new Error(memoryView(instance.exports, text, length).toString("latin1"));
      },
      onCodecsInfo(text: Pointer, length: number): void {
        const message = memoryView(instance.exports, text, length).toString("latin1");
        if (TRUNCATED_WARNING.test(message)) {
          throw malformedPixelsError("the compressed frame is cut off");
        }
        if (DAMAGED_WARNING.test(message)) throw new Error(message);
      },
      onCodecsTrace: ignore,
      emscripten_notify_memory_growth: ignore,
    },
    // The codec gets no files, clock or environment. It writes to a file only when it crashes.
    wasi_snapshot_preview1: {
      environ_sizes_get(count: Pointer, size: Pointer): number {
        memoryView(instance.exports, count, 4).fill(0);
        memoryView(instance.exports, size, 4).fill(0);
        return 0;
      },
      environ_get: ignore,
      clock_time_get: ignore,
      fd_close: ignore,
      fd_seek: ignore,
      fd_write: abort,
      proc_exit: abort,
    },
  });
  instance.exports._initialize();
  return instance.exports;
}
