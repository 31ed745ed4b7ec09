import { readdir, stat } from "node:fs/promises";
import { basename, dirname, join } from "node:path";
import { DicomError, DicomFile } from "../../dicom/index.ts";

/** A mounted CD may show a name in lower case, or with the version suffix of ISO 9660. */
const normaliseName = (name: string): string => name.replace(/\.?(;\d+)?$/, "").toUpperCase();

/**
 * The paths of the files that a DICOMDIR (a CD's table of contents, PS3.10 8.6) lists, or none for
 * any other path. A missing file is listed too, so that it is reported.
 */
export async function filesListedIn(path: string): Promise<string[]> {
  if (!normaliseName(basename(path)).startsWith("DICOMDIR") || !(await stat(path)).isFile()) {
    return [];
  }
  const folders = new Map<string, Map<string, string>>();
  const paths: string[] = [];
  for (const fileId of await readFileIds(path)) {
    let current = dirname(path);
    for (const component of fileId) {
      const names = folders.get(current) ?? (await namesIn(current));
      folders.set(current, names);
      // An unknown component is escaped, so that one such as ".." cannot leave the CD's folder.
      const escaped = component.replaceAll(/[/\\]|^\.\.$/g, "_");
      current = join(
        current,
        names.get(component) ?? names.get(normaliseName(component)) ?? escaped,
      );
    }
    paths.push(current);
  }
  return paths;
}

async function readFileIds(path: string): Promise<string[][]> {
  try {
    const { dataset } = await DicomFile.open(path, { lazy: true });
    return dataset
      .items("DirectoryRecordSequence")
      .map((record) => record.strings("ReferencedFileID"))
      .filter((fileId) => fileId.length > 0);
  } catch (error) {
    // The file itself is imported too, which reports what is wrong with it.
    if (error instanceof DicomError) return [];
    throw error;
  }
}

/** A folder's names, by themselves and by their comparable form. */
async function namesIn(folder: string): Promise<Map<string, string>> {
  const names = await readdir(folder).catch(() => []);
  return new Map([
    ...names.map((name) => [normaliseName(name), name] as const),
    ...names.map((name) => [name, name] as const),
  ]);
}
