// Reads one frame in a process of its own, without a TypeScript loader, and reports what that took.
import { existsSync, readFileSync } from "node:fs";

const [reader, path, frame] = process.argv.slice(2);

const READERS = {
  async tickscan(index) {
    const { DicomFile } = await import("../../dist/dicom/index.js");
    const file = await DicomFile.open(path, { lazy: true });
    return (await file.decodeFrame(index)).data[0];
  },
  async "dicom-parser"(index) {
    const { default: dicomParser } = await import("dicom-parser");
    const bytes = readFileSync(path);
    const dataSet = dicomParser.parseDicom(bytes);
    const { fragments, dataOffset } = dataSet.elements.x7fe00010;
    const frameBytes = dataSet.uint16("x00280010") * dataSet.uint16("x00280011") * 2;
    return bytes.readUInt16LE(
      fragments ? fragments[index].position : dataOffset + index * frameBytes,
    );
  },
};

/** On Linux, `maxRSS` starts from the parent's size at the fork, and VmHWM does not. */
function peakKibibytes() {
  const status = "/proc/self/status";
  if (!existsSync(status)) return process.resourceUsage().maxRSS;
  return Number(/VmHWM:\s*(\d+)/.exec(readFileSync(status, "utf8"))[1]);
}

const first = await READERS[reader](Number(frame));
const { user, system } = process.cpuUsage();
console.log(
  JSON.stringify({ first, peakBytes: peakKibibytes() * 1024, cpuMs: (user + system) / 1000 }),
);
