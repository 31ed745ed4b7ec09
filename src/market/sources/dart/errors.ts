import { PublicError } from "../../../platform/errors.ts";

/**
 * What a failed call means for the caller.
 *
 * - `key`: DART refuses the API key. The operator must act.
 * - `quota`: no more calls can be made today.
 * - `outage`: DART is under maintenance or blocks this address, so other calls would fail too.
 * - `temporary`: this call failed, and may succeed later.
 * - `request`: this call would fail again in the same way.
 */
export type DartFailure = "key" | "quota" | "outage" | "temporary" | "request";

/** A failed call to DART. Its message never contains the URL, because the URL contains the key. */
export class DartError extends PublicError {
  override readonly name = "DartError";

  constructor(
    readonly failure: DartFailure,
    message: string,
  ) {
    const isTemporary = failure === "outage" || failure === "temporary";
    super(isTemporary ? "UPSTREAM_UNAVAILABLE" : "UPSTREAM_REFUSED", message);
  }
}

export const STATUS_OK = "000";
export const STATUS_NO_DATA = "013";

const STATUSES: Readonly<Record<string, readonly [DartFailure, string]>> = {
  "010": ["key", "DART does not know the key. Check DART_API_KEY"],
  "011": ["key", "DART has suspended the key in DART_API_KEY. Check it on OpenDART's site"],
  "012": ["key", "DART_API_KEY may not be used from this IP address. Allow it on OpenDART's site"],
  "901": ["key", "The account of DART_API_KEY has expired. Renew it on OpenDART's site"],
  "020": ["quota", "DART says that today's quota of calls is used up"],
  "014": ["request", "DART has no such file"],
  "021": ["request", "DART was asked for too many companies at once"],
  "100": ["request", "DART refused a value in the request"],
  "101": ["request", "DART refused the request as improper"],
  "800": ["outage", "DART is under maintenance"],
  "900": ["temporary", "DART reported an undefined error"],
};

/** @param status Three digits. */
export function errorForStatus(status: string): DartError {
  const [failure, message] = STATUSES[status] ?? ["temporary", "DART sent an unknown status"];
  return new DartError(failure, `${message} (status ${status}).`);
}

export function unexpectedAnswer(problem: string): DartError {
  return new DartError("temporary", `DART's answer differs from what is expected: ${problem}.`);
}

export function isDartFailure(error: unknown, ...failures: DartFailure[]): error is DartError {
  return error instanceof DartError && failures.includes(error.failure);
}
