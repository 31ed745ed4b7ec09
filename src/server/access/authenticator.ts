import type { IncomingHttpHeaders, IncomingMessage } from "node:http";
import type { Socket } from "node:net";
import type { Access } from "../../graphql/access.ts";
import { andThen, type MaybePromise } from "../../platform/async.ts";
import { PublicError } from "../../platform/errors.ts";
import { currentLogIds } from "../../platform/logging/context.ts";
import type { Logger } from "../../platform/logging/log.ts";
import { KEYLESS, type Keyring } from "./keyring.ts";
import type { RateLimiter } from "./rates.ts";

const LOOPBACK_HOST = /^(localhost|127(\.\d{1,3}){3}|\[::1\])(:\d+)?$/i;
const WEB_ORIGIN = /^https?:\/\/[\w.:[\]-]{1,260}$/;
const PROXY_HEADERS = [
  "forwarded",
  "via",
  "x-forwarded-for",
  "x-forwarded-host",
  "x-forwarded-proto",
  "x-forwarded-port",
  "x-real-ip",
  "cf-connecting-ip",
];

export function isLoopback(host: string): boolean {
  return host === "::1" || LOOPBACK_HOST.test(host);
}

/** Authenticates requests, in the same way for HTTP and WebSocket. */
export class Authenticator {
  /**
   * The last caller authenticated on each connection. A success is audited once per connection, not
   * once per request.
   */
  readonly #authenticated = new WeakMap<Socket, Access>();

  constructor(
    readonly keyring: Keyring,
    readonly rates: RateLimiter,
    private readonly allowedOrigins: readonly string[],
    private readonly audit: Logger,
  ) {}

  /**
   * In keyless mode (no API key exists yet), rejects requests that could come from a web page or
   * through a proxy.
   */
  assertLocal(request: IncomingMessage): void {
    const message = this.keyring.keyless && this.#whyNotLocal(request.headers);
    if (message) this.#refuse(request, new PublicError("FORBIDDEN", message));
  }

  /** @param params A WebSocket's connection parameters, since a browser cannot set its headers. */
  authenticate(
    request: IncomingMessage,
    params?: Readonly<Record<string, unknown>>,
  ): MaybePromise<Access> {
    this.assertLocal(request);
    const secret = (params && secretInParams(params)) ?? secretInHeaders(request.headers);
    if (secret === undefined) {
      if (this.keyring.keyless) return KEYLESS;
      this.#refuse(
        request,
        new PublicError("UNAUTHENTICATED", "Send an API key as `Authorization: Bearer <key>`."),
      );
    }
    return andThen(this.keyring.find(secret), (access) => {
      if (!access) {
        this.#refuse(
          request,
          new PublicError("UNAUTHENTICATED", "The API key is unknown or revoked."),
        );
      }
      const ids = currentLogIds();
      if (ids) ids.keyId = access.key?.id;
      const { socket } = request;
      if (this.#authenticated.get(socket) !== access) {
        this.#authenticated.set(socket, access);
        this.audit.info(
          { event: "auth.accepted", address: socket.remoteAddress },
          "A key was accepted",
        );
      }
      this.rates.consume(access);
      return access;
    });
  }

  #refuse({ socket }: IncomingMessage, error: PublicError): never {
    this.audit.warn({ event: "auth.refused", address: socket.remoteAddress }, error.message);
    throw error;
  }

  #whyNotLocal(headers: IncomingHttpHeaders): string | undefined {
    const { host = "", origin } = headers;
    if (!LOOPBACK_HOST.test(host)) return keyRequiredMessage("a Host other than localhost");
    if (PROXY_HEADERS.some((name) => headers[name] !== undefined)) {
      return keyRequiredMessage("forwarded requests");
    }
    if (origin !== undefined) {
      const isAllowed = origin === `http://${host}` || this.allowedOrigins.includes(origin);
      return isAllowed ? undefined : this.#howToAllow(origin);
    }
    // An image or a script tag sends no Origin.
    const isEmbeddedInOtherSite =
      headers["sec-fetch-site"]?.endsWith("-site") && headers["sec-fetch-dest"] !== "document";
    return isEmbeddedInOtherSite ? keyRequiredMessage("requests from other sites") : undefined;
  }

  #howToAllow(origin: string): string {
    if (!WEB_ORIGIN.test(origin)) {
      return "Tickscan refuses pages that are opened from a file. Serve the page over HTTP, and add its address to ALLOWED_ORIGINS.";
    }
    const line = `ALLOWED_ORIGINS=${[...this.allowedOrigins, origin].join(",")}`;
    return `Tickscan refuses pages from ${origin}. If the page is yours, put this line in .env and restart the server: ${line}`;
  }
}

function keyRequiredMessage(refused: string): string {
  return `Without an API key, Tickscan refuses ${refused}. Make a key with \`tickscan key create\`; from then on, every request needs one.`;
}

function secretInHeaders(fields: Readonly<Record<string, unknown>>): string | undefined {
  const value = fields.authorization ?? fields["x-api-key"];
  return typeof value === "string" && value !== ""
    ? value.replace(/^bearer\s+/i, "").trim()
    : undefined;
}

/** Clients differ in the letter case they use, and some nest the fields under `headers`. */
function secretInParams(params: Readonly<Record<string, unknown>>): string | undefined {
  const nested = typeof params.headers === "object" ? params.headers : undefined;
  const fields = Object.entries({ ...nested, ...params }).map(([name, value]) => [
    name.toLowerCase(),
    value,
  ]);
  return secretInHeaders(Object.fromEntries(fields));
}
