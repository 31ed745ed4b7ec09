// Loads codecs that are built as WebAssembly.

import { readFileSync } from "node:fs";
import { createRequire } from "node:module";
import { malformedPixelsError } from "./image.ts";

/** What the Cornerstone builds of CharLS and OpenJPEG have in common. */
export interface WasmDecoder {
  getEncodedBuffer(length: number): Uint8Array;
  decode(): void;
  /** A view into the codec's memory. */
  getDecodedBuffer(): Uint8Array;
  /** CharLS only. */
  getInterleaveMode(): number;
  delete(): void;
}

// Node has this global, but TypeScript declares it only for browsers.
declare const WebAssembly: {
  Module: new (bytes: Uint8Array) => object;
  Instance: new <Exports>(module: object, imports: object) => { readonly exports: Exports };
};

const require = createRequire(import.meta.url);

/** Synchronous, so that `toBytes` can decompress. `specifier` names a file in a package. */
export const compileWasm = (specifier: string): object =>
  new WebAssembly.Module(readFileSync(require.resolve(specifier)));

export const instantiateWasm = <Exports>(
  compiled: object,
  imports: object,
): { readonly exports: Exports } => new WebAssembly.Instance<Exports>(compiled, imports);

/** A Cornerstone codec, which is loaded for its first frame. */
export class WasmCodec {
  readonly #packageName: string;
  readonly #className: string;
  #compiled: object | undefined;
  #Decoder: (new () => WasmDecoder) | undefined;

  constructor(packageName: string, className: string) {
    this.#packageName = packageName;
    this.#className = className;
  }

  /** `readOutput` must copy what it keeps. */
  decode<Result>(bytes: Uint8Array, readOutput: (decoder: WasmDecoder) => Result): Result {
    this.#Decoder ??= this.#load();
    const decoder = new this.#Decoder();
    try {
      decoder.getEncodedBuffer(bytes.length).set(bytes);
      decoder.decode();
      const result = readOutput(decoder);
      decoder.delete();
      return result;
    } catch (cause) {
      // A failure leaks or corrupts the codec's memory, so the next frame gets a new instance.
      this.#Decoder = undefined;
      throw malformedPixelsError("the compressed frame is damaged", { cause });
    }
  }

  #load(): new () => WasmDecoder {
    this.#compiled ??= compileWasm(`${this.#packageName}/decodewasm`);
    const compiled = this.#compiled;
    const ignore = (): void => {};
    // Emscripten adds the exports to this object, synchronously if it gets the instance that way.
    const module: Record<string, unknown> = {
      print: ignore,
      printErr: ignore,
      instantiateWasm(imports: object, receive: (instance: object) => unknown): unknown {
        return receive(instantiateWasm(compiled, imports));
      },
    };
    require(`${this.#packageName}/decodewasmjs`)(module);
    return module[this.#className] as new () => WasmDecoder;
  }
}
