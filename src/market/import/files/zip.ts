import { totalSize, ZipError, type ZipMember, ZipReader } from "../../../platform/files/zip.ts";
import { damaged, FileError, overLimit } from "../file-error.ts";
import { checkExpansion, LIMITS } from "../limits.ts";

/** Excel's and LibreOffice's files are zips too. */
export function isWorkbook(members: readonly ZipMember[]): boolean {
  return members.some(
    ({ name }) => name === "[Content_Types].xml" || name === "META-INF/manifest.xml",
  );
}

/** Lists the files in a zip, within the importer's limits. Every failure is a `FileError`. */
export async function zipMembers(source: string | Buffer): Promise<ZipMember[]> {
  let zip: ZipReader | undefined;
  try {
    zip = await ZipReader.open(source);
    if (zip.entryCount > LIMITS.zipMembers) {
      throw overLimit(`The zip holds over ${LIMITS.zipMembers} files.`);
    }
    const members = await zip.members();
    checkExpansion(zip.fileSize, totalSize(members));
    return members.map((member) => ({ ...member, open: () => contentOf(member) }));
  } catch (error) {
    throw damaged("zip or workbook", error);
  } finally {
    zip?.close();
  }
}

async function* contentOf(member: ZipMember): AsyncGenerator<Buffer> {
  try {
    yield* member.open();
  } catch (error) {
    if (error instanceof ZipError && error.reason === "encrypted") {
      throw new FileError("The zip has a password; unzip it first.");
    }
    throw damaged("zip or workbook", error);
  }
}
