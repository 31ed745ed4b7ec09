import { type Dataset, DicomError } from "../../dicom/index.ts";

/** The cosine of about one degree. */
const MIN_PARALLEL_COSINE = 0.9998;
const MAX_POSITION_MM = 1e9;

type Orientation = [number, number, number, number, number, number];

const dot = (a: readonly number[], b: readonly number[]): number =>
  a.reduce((sum, value, axis) => sum + value * (b[axis] ?? 0), 0);

/**
 * The direction that a slice faces, and how many millimetres along it the slice lies (PS3.3
 * C.7.6.2.1.1).
 */
export function planeOf(dataset: Dataset): { normal: number[]; position: number } | undefined {
  try {
    const orientation = dataset.numbers("ImageOrientationPatient");
    const corner = dataset.numbers("ImagePositionPatient");
    if (orientation.length !== 6 || corner.length !== 3) return undefined;
    const [rx, ry, rz, cx, cy, cz] = orientation as Orientation;
    const cross = [ry * cz - rz * cy, rz * cx - rx * cz, rx * cy - ry * cx];
    const normal = cross.map((value) => value / Math.hypot(...cross));
    const position = dot(normal, corner);
    return Math.abs(position) < MAX_POSITION_MM ? { normal, position } : undefined;
  } catch (error) {
    if (error instanceof DicomError) return undefined;
    throw error;
  }
}

export const areParallel = (a: readonly number[] | null, b: readonly number[] | null): boolean =>
  a !== null && b !== null && dot(a, b) > MIN_PARALLEL_COSINE;
