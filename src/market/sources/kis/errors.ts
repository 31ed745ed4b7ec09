import { type ErrorCode, PublicError } from "../../../platform/errors.ts";

/** Only an outage counts toward the circuit breaker. */
export type KisFailure = "outage" | "throttled" | "token-refused" | "token-too-soon" | "bad-keys" | "refused";

const PUBLIC_CODES: Readonly<Record<KisFailure, ErrorCode>> = {
  outage: "UPSTREAM_UNAVAILABLE",
  throttled: "OVERLOADED",
  "token-refused": "UPSTREAM_REFUSED",
  "token-too-soon": "UPSTREAM_UNAVAILABLE",
  "bad-keys": "UPSTREAM_REFUSED",
  refused: "UPSTREAM_REFUSED",
};

const KNOWN_CODES: Readonly<Record<string, readonly [KisFailure, string]>> = {
  EGW00201: ["throttled", "KIS is refusing calls as too frequent. Is another program using the same key?"],
  EGW00123: ["token-refused", "KIS says that its access token has expired."],
  EGW00121: ["token-refused", "KIS says that its access token is not valid."],
  EGW00133: ["token-too-soon", "KIS issues one access token a minute. Try again in a minute."],
  EGW00103: ["bad-keys", "KIS refused the app key. Check KIS_APP_KEY, and that KIS_ENV matches it."],
  EGW00105: ["bad-keys", "KIS refused the app secret. Check KIS_APP_SECRET."],
};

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
 * Classifies by the code in the body, because throttling and expiry arrive as HTTP 500 and bad input as
 * 200. KIS's own wording is left out: it can quote the key or the token.
 */
export function failureOf(status: number, body: Readonly<Record<string, unknown>>): KisError {
  const stated = body.msg_cd ?? body.error_code;
  const code = typeof stated === "string" && /^\w{1,16}$/.test(stated) ? stated : undefined;
  const known = code !== undefined && Object.hasOwn(KNOWN_CODES, code) ? KNOWN_CODES[code] : undefined;
  if (known) return new KisError(known[0], known[1], code);
  if (status === 429) return new KisError("throttled", "KIS is refusing calls as too frequent.");
  // OPSQ codes are about the request, whatever status they come with.
  if (code && (status < 500 || code.startsWith("OPSQ")))
    return new KisError("refused", `KIS refused the call (${code}).`, code);
  return new KisError("outage", `KIS is failing (HTTP ${status}${code ? `, ${code}` : ""}).`, code);
}

export function unreadable(what: string): KisError {
  return new KisError("outage", `KIS sent an answer that cannot be read (${what}).`);
}
