import { measureLargeFile } from "./dicom/large-file.ts";
import { measureSpeed } from "./dicom/speed.ts";

export async function run() {
  measureSpeed();
  await measureLargeFile();
}
