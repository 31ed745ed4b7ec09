import { readFileSync } from "node:fs";
import { expect, test } from "vitest";
import { Dataset, DicomFile } from "../../src/dicom/index.ts";
import { startApp } from "../support/app.ts";
import { createDatabase } from "../support/database.ts";
import { startServer, temporaryFolder } from "../support/process.ts";
import { describeWith } from "../support/requirements.ts";
import {
  drop,
  expectRows,
  expectText,
  MARKUP,
  openConsole,
  panel,
  press,
  visit,
} from "./support.ts";

/** A CT slice of one density, whose pixels are twice as tall as they are wide. */
function slice(number, density) {
  const dataset = Dataset.from({
    SpecificCharacterSet: "ISO_IR 192",
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.2",
    SOPInstanceUID: `2.25.3${number}`,
    StudyInstanceUID: "2.25.1",
    SeriesInstanceUID: "2.25.2",
    PatientName: "Hong^Gildong==홍^길동",
    PatientID: "P-1",
    StudyDescription: MARKUP,
    ProcedureCodeSequence: [Dataset.from({ CodeMeaning: MARKUP })],
    Modality: "CT",
    InstanceNumber: number,
    PixelSpacing: [2, 1],
    Rows: 4,
    Columns: 4,
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 1,
    WindowCenter: 128,
    WindowWidth: 256,
    PixelData: new Int16Array(16).fill(density),
  });
  return DicomFile.create(dataset).toBytes();
}

describeWith("chromium", "the imaging pages", () => {
  test("with a key, files are dropped in, found, scrolled, windowed, browsed and downloaded", async () => {
    const app = await startApp();
    const { secret } = await app.createKey("imaging:write");
    const page = await openConsole(app, "/imaging");
    await page.getByLabel("API key", { exact: true }).fill(secret);
    await press(page, "Sign in");
    const studies = panel(page, "Studies");
    await expectText(studies).toContain("The archive is empty");
    await drop(page, [
      ["b.dcm", slice(2, 200)],
      ["a.dcm", slice(1, 50)],
      ["<b>.txt", "no DICOM"],
    ]);
    await expectText(panel(page, "Add files")).toMatch(/Skipped: 1 Stored: 2 .*<b>\.txt Skipped/);

    await page.getByLabel("Patient name").fill("Nobody");
    await press(page, "Search");
    await expectText(studies).toContain("No study matches");
    await page.getByLabel("Patient name").fill("길동");
    await press(page, "Search");
    await expectRows(studies).toEqual([
      expect.stringContaining(`Hong Gildong · 홍 길동 P-1 – CT ${MARKUP} 1 2`),
    ]);
    await studies.getByRole("link").click();

    const figure = page.getByRole("figure");
    // The caption and the pixels are read in one turn, because they must never disagree.
    const seen = () =>
      figure.evaluate((element) => {
        const canvas = element.querySelector("canvas");
        return [
          [...element.querySelectorAll("span")].map((span) => span.textContent).join(" "),
          canvas?.getContext("2d").getImageData(1, 1, 1, 1).data[0],
          canvas?.height,
        ];
      });
    await expect.poll(seen).toEqual(["Image 1 of 2 Instance 1 Default window 4 × 4", 50, 8]);
    await figure.hover();
    await page.mouse.wheel(0, 100);
    await expect.poll(seen).toEqual(["Image 2 of 2 Instance 2 Default window 4 × 4", 200, 8]);
    await page.getByLabel("Level").fill("228");
    await expect.poll(seen).toEqual([expect.stringContaining("L 228 W 256"), 100, 8]);
    await page.getByRole("slider", { name: "Image" }).press("ArrowLeft");
    await expect.poll(seen).toEqual([expect.stringContaining("Instance 1 L 228 W 256"), 0, 8]);
    await press(page, "Reset");
    await expect.poll(seen).toEqual([expect.stringContaining("Default window"), 50, 8]);
    const { x, y } = await figure.boundingBox();
    await page.mouse.move(x + 50, y + 50);
    await page.mouse.down();
    await page.mouse.move(x + 250, y + 50, { steps: 5 });
    await page.mouse.up();
    await expect.poll(seen).toEqual([expect.stringContaining("L 128 W 512"), 89, 8]);

    await page.getByLabel("Find an attribute").fill("0008,0104");
    await expectRows(panel(page, "Attributes of instance 1")).toEqual([
      `(0008,0104) LO ProcedureCodeSequence 1 › CodeMeaning ${MARKUP}`,
    ]);
    const [download] = await Promise.all([
      page.waitForEvent("download"),
      press(page, "Download the file"),
    ]);
    expect(readFileSync(await download.path())).toEqual(Buffer.from(slice(1, 50)));
  });

  test("the demo study opens on a phone, and a subject that is switched off says so", async () => {
    // In a process of its own, since one process has one schema.
    const env = { MODULES: "imaging", DATABASE_URL: await createDatabase() };
    const server = await startServer(["--data-dir", temporaryFolder()], { env });
    const page = await openConsole(server, "/imaging", {
      viewport: { width: 360, height: 740 },
    });
    await press(page, "Open the demo study");
    await press(page, "Lung");
    await expectText(page.getByRole("figure")).toContain("L -600 W 1500");
    expect(await page.evaluate(() => document.documentElement.scrollWidth)).toBe(360);
    await visit(page, "/screener");
    await expectText(page.locator("main")).toContain("Market is switched off");
    await visit(page, "/pipelines");
    await press(panel(page, "imaging_verify"), "Start");
    await press(page, "Start the run");
    await expectText(page.getByRole("status", { name: "Status of the run" })).toBe("Succeeded");
    await visit(page, "/status");
    await expectText(panel(page, "Database pool")).toContain("Busy");
    expect(await page.getByRole("alert").count()).toBe(0);
  });
});
