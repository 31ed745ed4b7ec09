import { readFileSync, writeFileSync } from "node:fs";
import { join } from "node:path";
import { decode } from "fast-png";
import { expect, test } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { BIG, EXPLICIT, explicit, hex, image, part10 } from "../dicom/support/build.ts";
import { runCli, temporaryFolder } from "../support/process.ts";

const sample = image({
  PatientName: "김^수",
  SpecificCharacterSet: "ISO_IR 192",
  ContentSequence: [Dataset.from({ TextValue: "a\nb" })],
  Columns: 2,
  NumberOfFrames: 2,
  PixelData: Uint8Array.of(0, 0, 10, 200),
});

function folderWith(bytes = sample.toBytes()) {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "in.dcm"), bytes);
  return {
    dicom: (line) => runCli(["dicom", ...line.split(" ")], { cwd }),
    contentOf: (name) => readFileSync(join(cwd, name)),
  };
}

test("dump prints elements for people, or as DICOM JSON", async () => {
  const { dicom } = folderWith();
  const { stdout, stderr } = await dicom("dump in.dcm");
  expect(stdout).toMatch(/^\(0010,0010\) PN PatientName +김\^수$/m);
  expect(stdout).toMatch(
    /ContentSequence +1 item\n {2}item 1\n {4}\(0040,A160\) UT TextValue +a\\nb\n/,
  );
  expect(stderr).toBe("");
  expect(JSON.parse((await dicom("dump --json in.dcm")).stdout)).toEqual(sample.dataset.toJSON());
});

test("dump lets no control character reach the terminal", async () => {
  const { dicom } = folderWith(part10(EXPLICIT, explicit(0x00080060, "CS", "\x1b[2J\x9b\x7f")));
  for (const line of ["dump in.dcm", "dump --json in.dcm"]) {
    const { stdout, stderr } = await dicom(line);
    expect(stdout).toContain("\\u001b[2J\\u009b\\u007f");
    expect(stderr).toMatch(/^warning: \(0008,0060\)/);
  }
});

test("dump takes a character set for a file that declares none", async () => {
  const cwd = temporaryFolder();
  writeFileSync(join(cwd, "in.dcm"), part10(EXPLICIT, explicit(0x00100010, "PN", hex("b1e8"))));
  const { stdout } = await runCli(
    ["dicom", "dump", "--assume-charset", "ISO 2022 IR 149", "in.dcm"],
    {
      cwd,
    },
  );
  expect(stdout).toContain("김");
});

test("convert writes another syntax, and replaces a file only when forced", async () => {
  const { dicom, contentOf } = folderWith();
  expect((await dicom("convert in.dcm in.dcm")).stderr).toContain("--force");
  expect((await dicom("convert in.dcm in.dcm --syntax big-endian --force")).code).toBe(0);
  const converted = DicomFile.fromBytes(contentOf("in.dcm"));
  expect([converted.transferSyntax, converted.dataset.toJSON()]).toEqual([
    BIG,
    sample.dataset.toJSON(),
  ]);
});

test("render writes a frame through a window", async () => {
  const { dicom, contentOf } = folderWith();
  await dicom("render in.dcm out.png --frame 2 --window 128,256");
  expect([...decode(contentOf("out.png")).data]).toEqual([10, 200]);
});

test.each([
  ["dump missing.dcm", "missing.dcm: cannot read the file"],
  ["convert in.dcm out.dcm --syntax jpeg", "--syntax is"],
  ["convert in.dcm nowhere/out.dcm", "nowhere/out.dcm: cannot write the file"],
  ["render in.dcm out.png --frame 3", "the image has 2"],
  ["render in.dcm out.png --window wide", "--window is"],
])("%s fails on one line", async (line, cause) => {
  const { code, stdout, stderr } = await folderWith().dicom(line);
  expect([code, stdout]).toEqual([1, ""]);
  expect(stderr).toMatch(/^tickscan: .*\n$/);
  expect(stderr).toContain(cause);
});
