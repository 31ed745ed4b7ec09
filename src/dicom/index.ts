// The entry point of `tickscan/dicom`. Every export is public API.
export { Dataset, type Input, type Key } from "./dataset.ts";
export type { PersonName } from "./decode-values.ts";
export { definePrivateTag, type PrivateAttribute } from "./dictionary/private.ts";
export { type Attribute, attributeByKeyword, attributeByTag } from "./dictionary/public.ts";
export type { Element } from "./element.ts";
export { DicomError, type DicomErrorCode } from "./errors.ts";
export { DicomFile, type OpenOptions, type WriteOptions } from "./file.ts";
export type { DicomJson, FromJsonOptions, JsonAttribute, ToJsonOptions } from "./json.ts";
export { LIMITS } from "./limits.ts";
export { IMPLEMENTATION_CLASS_UID, IMPLEMENTATION_VERSION_NAME } from "./meta.ts";
export type { Frame } from "./pixels/decode.ts";
export type { ReadOptions } from "./read/input.ts";
export type { VoiWindow } from "./render/presets.ts";
export type { RenderOptions } from "./render/render.ts";
export { formatTag, parseTag, type Tag, tagToHex } from "./tag.ts";
export { describeSyntax, type SyntaxInfo, TransferSyntax } from "./transfer-syntax.ts";
export { generateUid } from "./uid.ts";
export type { Vr } from "./vr.ts";
