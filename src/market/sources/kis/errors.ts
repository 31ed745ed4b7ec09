import { type ErrorCode, PublicError } from "../../../platform/errors.ts";

/**
 * - `outage`: KIS did not answer, or only its gateway answered, with an error.
 * - `transient`: KIS asks for the call again. This is common.
 * - `server-error`: KIS answered with a fault code that we do not know.
 * - `unreadable`: KIS answered with success, but not in the expected form.
 */
export type KisFailure =
  | "outage"
  | "transient"
  | "server-error"
  | "unreadable"
  | "throttled"
  | "token-refused"
  | "token-too-soon"
  | "bad-keys"
  | "refused";

const PUBLIC_CODES: Readonly<Record<KisFailure, ErrorCode>> = {
  outage: "UPSTREAM_UNAVAILABLE",
  transient: "UPSTREAM_UNAVAILABLE",
  "server-error": "UPSTREAM_UNAVAILABLE",
  unreadable: "UPSTREAM_UNAVAILABLE",
  throttled: "OVERLOADED",
  "token-refused": "UPSTREAM_REFUSED",
  "token-too-soon": "UPSTREAM_UNAVAILABLE",
  "bad-keys": "UPSTREAM_REFUSED",
  refused: "UPSTREAM_REFUSED",
};

const THROTTLED = "KIS is refusing calls as too frequent. Is another program using the same key?";
const TRANSIENT_CODES = ["EGW00300", "EGW00316", "OPSQ0010", "OPSQ0011", "OPSQ1002"];

const KNOWN_CODES: ReadonlyMap<string, readonly [KisFailure, string]> = new Map([
  ["EGW00201", ["throttled", THROTTLED]],
  ["EGW00215", ["throttled", THROTTLED]],
  ["EGW00121", ["token-refused", "KIS says that its access token is not valid."]],
  ["EGW00122", ["token-refused", "KIS says that it cannot find its access token."]],
  ["EGW00123", ["token-refused", "KIS says that its access token has expired."]],
  ["EGW00133", ["token-too-soon", "KIS issues one access token a minute. Try again in a minute."]],
  [
    "EGW00103",
    ["bad-keys", "KIS refused the app key. Check KIS_APP_KEY, and that KIS_ENV matches it."],
  ],
  ["EGW00105", ["bad-keys", "KIS refused the app secret. Check KIS_APP_SECRET."]],
  [
    "EGW02004",
    [
      "bad-keys",
      "KIS says that this is a paper trading key. Set KIS_ENV=paper, or use a real key.",
    ],
  ],
]);

export class KisError extends PublicError {
  override readonly name = "KisError";

  constructor(
    readonly failure: KisFailure,
    message: string,
    upstreamCode?: string,
  ) {
    super(PUBLIC_CODES[failure], message, upstreamCode ? { upstreamCode } : {});
  }
}

export function isKisFailure(error: unknown, failure: KisFailure): error is KisError {
  return error instanceof KisError && error.failure === failure;
}

/**
 * Classifies by the code in the body, because throttling and expiry arrive as HTTP 500 and bad
 * input as 200. KIS's own wording is left out: it can contain the key or the token.
 */
export function failureOf(status: number, body: Readonly<Record<string, unknown>>): KisError {
  const givenCode = body.msg_cd ?? body.error_code;
  const code =
    typeof givenCode === "string" && /^\w{1,16}$/.test(givenCode) ? givenCode : undefined;
  const known = KNOWN_CODES.get(code ?? "");
  if (known) return new KisError(known[0], known[1], code);
  if (status === 429) return new KisError("throttled", THROTTLED);
  if (!code) return new KisError("outage", `KIS is failing (HTTP ${status}).`);
  if (TRANSIENT_CODES.includes(code)) {
    return new KisError("transient", `KIS is busy (${code}). Try again shortly.`, code);
  }
  // The other OPSQ codes are about the request, whatever status they come with.
  if (status < 500 || code.startsWith("OPSQ")) {
    return new KisError("refused", `KIS refused the call (${code}).`, code);
  }
  return new KisError("server-error", `KIS is failing (HTTP ${status}, ${code}).`, code);
}

/**
 * Reads one row of a response. Returns undefined if it is unreadable, so that the other rows can
 * still be used.
 */
export function unlessUnreadable<T>(read: () => T): T | undefined {
  try {
    return read();
  } catch (error) {
    if (isKisFailure(error, "unreadable")) return undefined;
    throw error;
  }
}

export function unreadable(what: string): KisError {
  return new KisError("unreadable", `KIS sent an answer that cannot be read (${what}).`);
}
