import { formatTag, type Tag } from "./tag.ts";

/** docs/dicom.md says what each means. */
export type DicomErrorCode =
  | "TOO_SMALL"
  | "NOT_DICOM"
  | "MISSING_TRANSFER_SYNTAX"
  | "UNSUPPORTED_TRANSFER_SYNTAX"
  | "TRUNCATED"
  | "MALFORMED"
  | "LIMIT_EXCEEDED"
  | "IO"
  | "INVALID_ARGUMENT"
  | "INVALID_VALUE"
  | "UNSUPPORTED_PIXELS"
  | "NOT_LOADED";

export interface ErrorLocation {
  readonly tag?: Tag | undefined;
  /** Bytes from the start of the file. In a deflated file, as if it had been inflated in place. */
  readonly offset?: number | undefined;
}

/** For example: `(7FE0,0010) at byte 1204: needs 524288 bytes, 880 remain` */
export function withLocation(problem: string, { tag, offset }: ErrorLocation): string {
  const location = [
    tag !== undefined && formatTag(tag),
    offset !== undefined && `at byte ${offset}`,
  ];
  const prefix = location.filter(Boolean).join(" ");
  return prefix ? `${prefix}: ${problem}` : problem;
}

/**
 * Every failure of the DICOM library. Messages are logged, so they contain no patient details or
 * paths.
 */
export class DicomError extends Error {
  override readonly name = "DicomError";
  readonly code: DicomErrorCode;
  readonly tag: Tag | undefined;
  readonly offset: number | undefined;

  constructor(
    code: DicomErrorCode,
    problem: string,
    location: ErrorLocation = {},
    options?: ErrorOptions,
  ) {
    super(withLocation(problem, location), options);
    this.code = code;
    this.tag = location.tag;
    this.offset = location.offset;
  }
}

/** Distinguishes a truncated file from a length that overruns its sequence or item. */
export function overrunError(
  needed: number,
  remaining: number,
  isPastEndOfFile: boolean,
  location: ErrorLocation,
): DicomError {
  return isPastEndOfFile
    ? new DicomError(
        "TRUNCATED",
        `needs ${needed} bytes, ${remaining} remain; the file is cut off`,
        location,
      )
    : new DicomError(
        "MALFORMED",
        `needs ${needed} bytes, ${remaining} remain in its sequence or item`,
        location,
      );
}
