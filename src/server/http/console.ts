import { readdir, readFile } from "node:fs/promises";
import type { IncomingMessage, OutgoingHttpHeaders, ServerResponse } from "node:http";
import { extname, join } from "node:path";
import { promisify } from "node:util";
import { gzip } from "node:zlib";
import { PublicError, systemCode } from "../../platform/errors.ts";
import { packagePath } from "../../platform/package.ts";
import { pathOf } from "./respond.ts";

const FOLDER = packagePath("dist/console");
/** Matches `gzip` in Accept-Encoding, unless it is refused with `q=0`. */
const ACCEPTS_GZIP = /\bgzip\b(?!\s*;\s*q=0(?!\.0*[1-9]))/;

const CONTENT_TYPES: Readonly<Record<string, string>> = {
  ".html": "text/html",
  ".js": "text/javascript",
  ".css": "text/css",
  ".svg": "image/svg+xml",
  ".txt": "text/plain",
};

const CONTENT_SECURITY_POLICY = [
  "default-src 'none'",
  "script-src 'self'",
  "style-src 'self'",
  "connect-src 'self'",
  "img-src 'self' data: blob:",
  "base-uri 'none'",
  "form-action 'none'",
  "frame-ancestors 'none'",
].join("; ");

interface Asset {
  readonly headers: OutgoingHttpHeaders;
  readonly plain: Buffer;
  readonly gzipped: Buffer;
}

let assets: Promise<Map<string, Asset>> | undefined;

export const isConsolePath = (path: string): boolean =>
  path === "/" || path.startsWith("/console/");

/**
 * Serves the console's files. They contain no data and include the sign-in form, so they need no
 * key.
 */
export async function serveConsole(
  request: IncomingMessage,
  response: ServerResponse,
): Promise<void> {
  if (request.method !== "GET" && request.method !== "HEAD") {
    throw new PublicError("NOT_FOUND", "This is the web console. The API is at /graphql.");
  }
  assets ??= readAssets().catch((error: unknown) => {
    assets = undefined;
    if (systemCode(error) !== "ENOENT") throw error;
    throw new PublicError("NOT_FOUND", "The web console is not built. Run `npm run build`.");
  });
  const asset = (await assets).get(pathOf(request));
  if (!asset) throw new PublicError("NOT_FOUND", "The web console has no such file.");
  const acceptsGzip = ACCEPTS_GZIP.test(String(request.headers["accept-encoding"]));
  const body = acceptsGzip ? asset.gzipped : asset.plain;
  response.writeHead(200, {
    ...asset.headers,
    ...(acceptsGzip && { "content-encoding": "gzip" }),
    "content-length": body.length,
  });
  response.end(body);
}

/** Reads all files in advance, so that a request's path never reaches the file system. */
async function readAssets(): Promise<Map<string, Asset>> {
  const entries = (await readdir(FOLDER)).map(async (name): Promise<[string, Asset]> => {
    const plain = await readFile(join(FOLDER, name));
    const hasHashInName = /-[A-Z0-9]{8}\.\w+$/.test(name);
    const headers = {
      "content-type": `${CONTENT_TYPES[extname(name)] ?? "application/octet-stream"}; charset=utf-8`,
      "cache-control": hasHashInName ? "public, max-age=31536000, immutable" : "no-cache",
      "content-security-policy": CONTENT_SECURITY_POLICY,
      "x-content-type-options": "nosniff",
      "referrer-policy": "same-origin",
      vary: "accept-encoding",
    };
    const path = name === "index.html" ? "/" : `/console/${name}`;
    return [path, { headers, plain, gzipped: await promisify(gzip)(plain) }];
  });
  return new Map(await Promise.all(entries));
}
