import { mkdirSync, writeFileSync } from "node:fs";
import { dirname, join } from "node:path";
import { zipSync } from "fflate";
import { expect, test } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { createDatabase } from "../support/database.ts";
import { runCli, temporaryFolder } from "../support/process.ts";
import { image } from "./support.ts";

function dicomdir(...fileIds) {
  const file = DicomFile.create(
    Dataset.from({
      SOPClassUID: "1.2.840.10008.1.3.10",
      SOPInstanceUID: "1.9",
      DirectoryRecordSequence: [
        Dataset.from({ DirectoryRecordType: "PATIENT" }),
        ...fileIds.map((id) => Dataset.from({ ReferencedFileID: id.split("/") })),
      ],
    }),
  );
  return file.toBytes();
}

test("a CD imports as a zip, as a folder and by its DICOMDIR, whatever its viewer is made of", async () => {
  const cwd = temporaryFolder();
  const env = { DATA_DIR: temporaryFolder(), DATABASE_URL: await createDatabase("migrated") };
  const text = Buffer.from("Not an image. ".repeat(20));
  const jar = zipSync({ "lib/inner.jar": zipSync({ "A.class": text }) });
  const files = {
    "a.zip": zipSync({
      IM1: image("1.1.1.1"),
      "viewer/resources.zip": zipSync({ "luts/hot.txt": text, "plugin.jar": jar }),
    }),
    "folder/VIEWER.JAR": jar,
    "folder/image.jar": image("1.2.1.1"),
    "cd/dicomdir": dicomdir("DICOM/IM1", "DICOM/IM2"),
    "cd/dicom/im1": image("1.3.1.1"),
    "cd/dicom/IM2.;1": image("1.3.1.2"),
    "cd/unlisted": image("1.4.1.1"),
    "bad/DICOMDIR": dicomdir("GONE", "../cd/unlisted"),
    "bad.zip": zipSync({ "deep.zip": zipSync({ "deeper.zip": zipSync({ IM1: image() }) }) }),
  };
  for (const [path, content] of Object.entries(files)) {
    mkdirSync(dirname(join(cwd, path)), { recursive: true });
    writeFileSync(join(cwd, path), content);
  }
  async function run(...paths) {
    const { code, stdout } = await runCli(["dicom", "import", "--json", ...paths], { env, cwd });
    const outcomes = JSON.parse(stdout).files.map(({ path, status }) => `${status} ${path}`);
    return [code, ...outcomes];
  }

  const zipped = join(import.meta.dirname, "cases", "cd-with-viewer-jar.zip");
  expect(await run(zipped, "a.zip", "folder", "cd/dicomdir", "cd/dicom/im1")).toEqual([
    0,
    `STORED ${zipped}/DICOM/IM000001`,
    `SKIPPED ${zipped}/VIEWER/viewer.jar`,
    "STORED a.zip/IM1",
    "SKIPPED a.zip/viewer/resources.zip",
    "SKIPPED folder/VIEWER.JAR",
    "STORED folder/image.jar",
    "SKIPPED cd/dicomdir",
    "STORED cd/dicom/im1",
    "STORED cd/dicom/IM2.;1",
  ]);
  expect(await run("bad/DICOMDIR", "bad.zip")).toEqual([
    1,
    "SKIPPED bad/DICOMDIR",
    "FAILED bad.zip/deep.zip",
    "FAILED bad/GONE",
    "FAILED bad/_/cd/unlisted",
  ]);
});
