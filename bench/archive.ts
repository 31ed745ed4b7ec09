import { besideOrthanc } from "./archive/orthanc.ts";
import { largeIndex, largeUpload, ticksDuringImport } from "./archive/scale.ts";

export async function run() {
  await besideOrthanc();
  await largeIndex();
  await largeUpload();
  await ticksDuringImport();
}
