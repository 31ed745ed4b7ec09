import type { Route } from "../../graphql/route.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Imaging } from "../imaging.ts";
import { requireScope } from "../scopes.ts";
import { DICOMWEB } from "../urls.ts";
import { retrieveBulk, retrieveFrames } from "./frames.ts";
import { retrieveRendered, retrieveThumbnail } from "./rendered.ts";
import { badRequest, DicomwebRequest, HttpStatusError } from "./request.ts";
import { download, retrieveInstances, retrieveMetadata } from "./retrieve.ts";
import { search } from "./search.ts";
import { storeInstances } from "./store.ts";

/** `rest` is the part of the path after `/frames/` or `/bulk/`. */
type Handler = (request: DicomwebRequest, rest: string) => Promise<void>;

const STUDY = "/studies/(?<studyUid>[^/]+)";
const SERIES = "/series/(?<seriesUid>[^/]+)";
const INSTANCE = "/instances/(?<instanceUid>[^/]+)";
const ONE_INSTANCE = `${STUDY}${SERIES}${INSTANCE}`;
const ANY_LEVEL = `${STUDY}(${SERIES}(${INSTANCE})?)?`;
const FRAMES = `${ONE_INSTANCE}/frames/(?<rest>[^/]+)`;

const resource = (method: "GET" | "POST", path: string, handler: Handler) => ({
  method,
  pattern: new RegExp(`^${DICOMWEB}${path}/?$`),
  handler,
});

const RESOURCES = [
  resource("POST", `(/studies|${STUDY})`, storeInstances),
  resource("GET", "/studies", (request) => search(request, "study")),
  resource("GET", `(${STUDY})?/series`, (request) => search(request, "series")),
  resource("GET", `(${STUDY}(${SERIES})?)?/instances`, (request) => search(request, "instance")),
  resource("GET", ANY_LEVEL, retrieveInstances),
  resource("GET", `${ANY_LEVEL}/metadata`, retrieveMetadata),
  resource("GET", `${ANY_LEVEL}/rendered`, retrieveRendered),
  resource("GET", `${ANY_LEVEL}/thumbnail`, retrieveThumbnail),
  resource("GET", FRAMES, retrieveFrames),
  resource("GET", `${FRAMES}/rendered`, retrieveRendered),
  resource("GET", `${FRAMES}/thumbnail`, retrieveThumbnail),
  resource("GET", `${ONE_INSTANCE}/bulk/(?<rest>[\\w/]*\\w)`, (request, rest) =>
    retrieveBulk(request, rest.split("/")),
  ),
  resource("GET", `${ONE_INSTANCE}/file`, download),
];

/** DICOMweb's studies service. docs/dicomweb.md states its conformance. */
export function dicomwebRoute(imaging: Imaging): Route {
  return {
    prefix: DICOMWEB,
    async handle(incoming, response, access) {
      requireScope(access, incoming.method === "POST" ? "imaging:write" : "imaging:read");
      // Patient data must not be cached, or it could be read without a key or an audit record.
      response
        .setHeader("cache-control", "no-store")
        .setHeader("x-content-type-options", "nosniff");
      const { pathname, searchParams } = new URL(incoming.url ?? "", "http://server");
      const path = decodePath(pathname);
      const candidates = RESOURCES.filter(({ pattern }) => pattern.test(path));
      if (candidates.length === 0) {
        throw new PublicError("NOT_FOUND", "DICOMweb has no such resource.");
      }
      const chosen = candidates.find(({ method }) => method === incoming.method);
      // The address is the study, series and instance UIDs in the path.
      const { rest, ...address } = chosen?.pattern.exec(path)?.groups ?? {};
      const request = new DicomwebRequest(
        imaging,
        incoming,
        response,
        access,
        address,
        searchParams,
      );
      try {
        if (chosen) return await chosen.handler(request, rest as string);
        response.setHeader("allow", candidates.map(({ method }) => method).join(", "));
        throw new HttpStatusError(405, "This resource does not take that method.");
      } catch (error) {
        // The server does not log a `PublicError`, since the client normally sees it. After the
        // headers are sent, the client cannot.
        if (error instanceof PublicError && response.headersSent) {
          imaging.archive.log.warn({ reason: error.message }, "A DICOMweb answer was cut off");
        }
        if (!(error instanceof HttpStatusError) || response.headersSent) throw error;
        const { status, message, code } = error;
        incoming.resume();
        request.send(
          status,
          "application/json",
          JSON.stringify({ errors: [{ message, extensions: { code } }] }),
        );
      }
    },
  };
}

function decodePath(path: string): string {
  try {
    return decodeURIComponent(path);
  } catch {
    throw badRequest("The path has a broken percent escape.");
  }
}
