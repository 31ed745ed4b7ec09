import { Dataset, DicomFile } from "../../dicom/index.ts";
import { uidFromText, writeDicom } from "./rewrite.ts";

const SIDE_PIXELS = 256;
const SLICE_MM = 8;
const AIR_HOUNSFIELD = -1000;

/**
 * Centre and radii along x, y and z, in half-widths of the volume, then Hounsfield units. A later
 * ellipsoid covers an earlier one.
 */
const ELLIPSOIDS = [
  [0, 0, 0, 0.9, 0.66, 4, -90], // fat
  [0, 0, 0, 0.82, 0.58, 4, 45], // muscle
  [0, 0, 0, 0.76, 0.52, 4, 400], // ribs
  [0, 0, 0, 0.73, 0.49, 4, 35],
  [-0.38, 0, 0, 0.29, 0.4, 1.25, -820], // lungs
  [0.38, 0, 0, 0.29, 0.4, 1.25, -820],
  [0.1, -0.16, -0.3, 0.22, 0.2, 0.7, 110], // heart
  [0.07, 0.17, 0, 0.06, 0.06, 4, 220], // aorta
  [0, 0.38, 0, 0.11, 0.11, 4, 700], // spine
  [0, 0.38, 0, 0.08, 0.08, 4, 250],
  [-0.42, 0.1, 0.1, 0.05, 0.05, 0.25, 30], // a nodule
] as const;

/** One slice of a synthetic chest CT, drawn as ellipsoids. The bytes never vary. */
export async function writeDemoSlice(input: {
  output: string;
  slice: number;
  slices: number;
}): Promise<void> {
  const { output, slice, slices } = input;
  const z = (2 * slice) / (slices - 1) - 1;
  const pixels = Int16Array.from({ length: SIDE_PIXELS * SIDE_PIXELS }, (_, at) =>
    densityAt(
      (2 * (at % SIDE_PIXELS)) / SIDE_PIXELS - 1,
      (2 * Math.floor(at / SIDE_PIXELS)) / SIDE_PIXELS - 1,
      z,
    ),
  );
  const dataset = Dataset.from({
    ImageType: ["DERIVED", "SECONDARY", "AXIAL"],
    SOPClassUID: "1.2.840.10008.5.1.4.1.1.2",
    SOPInstanceUID: uidFromText(`demo slice ${slice}`),
    StudyInstanceUID: uidFromText("demo study"),
    SeriesInstanceUID: uidFromText("demo series"),
    FrameOfReferenceUID: uidFromText("demo frame of reference"),
    PatientName: "Phantom^Demo",
    PatientID: "DEMO-0001",
    PatientSex: "O",
    StudyDate: "20260105",
    StudyTime: "090000",
    AccessionNumber: "DEMO",
    StudyDescription: "Synthetic chest phantom, not a person",
    SeriesDescription: "Axial 8 mm",
    Modality: "CT",
    BodyPartExamined: "CHEST",
    SeriesNumber: 1,
    InstanceNumber: slice + 1,
    ImagePositionPatient: [-192, -192, slice * SLICE_MM],
    ImageOrientationPatient: [1, 0, 0, 0, 1, 0],
    SliceThickness: SLICE_MM,
    PixelSpacing: [1.5, 1.5],
    Rows: SIDE_PIXELS,
    Columns: SIDE_PIXELS,
    SamplesPerPixel: 1,
    PhotometricInterpretation: "MONOCHROME2",
    BitsAllocated: 16,
    BitsStored: 16,
    HighBit: 15,
    PixelRepresentation: 1,
    RescaleIntercept: 0,
    RescaleSlope: 1,
    WindowCenter: 40,
    WindowWidth: 400,
    PixelData: pixels,
  });
  await writeDicom(output, DicomFile.create(dataset));
}

function densityAt(x: number, y: number, z: number): number {
  const innermost = ELLIPSOIDS.findLast(
    ([cx, cy, cz, rx, ry, rz]) =>
      ((x - cx) / rx) ** 2 + ((y - cy) / ry) ** 2 + ((z - cz) / rz) ** 2 <= 1,
  );
  return innermost?.[6] ?? AIR_HOUNSFIELD;
}
