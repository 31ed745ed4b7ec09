// The public interface of the code that reads price files.
export { FileError } from "./file-error.ts";
export { findInputs, inputsOfUpload } from "./files/inputs.ts";
export { readInput } from "./read-input.ts";
export type { DateOrder, DecimalMark, Input, ReadOptions, ReadResult } from "./types.ts";
