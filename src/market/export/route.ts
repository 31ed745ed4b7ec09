import type { IncomingMessage, ServerResponse } from "node:http";
import { hasScope } from "../../graphql/access.ts";
import type { Route } from "../../graphql/route.ts";
import { connectionConfigOf } from "../../platform/database/database.ts";
import { type Day, isDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Market } from "../market.ts";
import { DOWNLOAD_LIMITS, sendDownload } from "./download.ts";
import { badInput, type ExportRequest, type Format, parseRequest, quoted } from "./request.ts";
import { exportInThread } from "./thread.ts";

const SCOPE = "market:read";
const PATHS = ["/export/bars.csv", "/export/bars.parquet"];
const PARAMETERS = ["from", "to", "code", "adjusted", "metric"];
const CONTENT_TYPES: Readonly<Record<Format, string>> = {
  csv: "text/csv; charset=utf-8",
  parquet: "application/vnd.apache.parquet",
};

/** `tickscan export` as a download. docs/export.md describes it. */
export function exportRoute(market: Market, limits = DOWNLOAD_LIMITS): Route {
  let running = 0;
  return {
    prefix: "/export",
    async handle(request, response, access) {
      if (!hasScope(access, SCOPE)) {
        throw new PublicError("FORBIDDEN", `This needs a key with the ${SCOPE} scope.`, {
          scope: SCOPE,
        });
      }
      if (request.method !== "GET" && request.method !== "HEAD") {
        return refuseMethod(request, response);
      }
      const wanted = parseUrl(request.url ?? "");
      const headers = {
        "content-type": CONTENT_TYPES[wanted.format],
        "content-disposition": `attachment; filename="bars.${wanted.format}"`,
        "cache-control": "no-store",
        "x-content-type-options": "nosniff",
        "accept-ranges": "none",
      };
      if (request.method === "HEAD") {
        response.writeHead(200, headers).end();
        return;
      }
      if (running >= limits.maxConcurrent) {
        const message = `${limits.maxConcurrent} exports are being downloaded already. Try again shortly.`;
        throw new PublicError("OVERLOADED", message, { retryAfterSeconds: 10 });
      }
      running++;
      try {
        await sendDownload(
          response,
          headers,
          (signal) => exportChunks(market, wanted, signal),
          limits,
        );
      } catch (error) {
        // The headers are already sent, so only the log can show the cause.
        if (response.headersSent) market.platform.log.warn({ err: error }, "An export was cut off");
        throw error;
      } finally {
        running--;
      }
    },
  };
}

async function* exportChunks(
  market: Market,
  request: ExportRequest,
  signal: AbortSignal,
): AsyncIterable<Uint8Array> {
  const { calendar, platform } = market;
  if (market.source.name === "SIMULATED") await storeSimulatedHistory(market, request.codes);
  yield* exportInThread(
    { request, database: connectionConfigOf(platform.db), calendarOverrides: calendar.overrides },
    signal,
  );
}

/** A simulated stock's history is stored only when it is first requested. */
async function storeSimulatedHistory(
  market: Market,
  wanted: readonly string[] | undefined,
): Promise<void> {
  await market.stocks.list.whenLoaded();
  const simulated = (await market.source.listStocks()).map(({ code }) => code);
  if (wanted) {
    await market.history.complete(simulated.filter((code) => wanted.includes(code)));
  } else if ((await market.screener.storedDay(undefined)).simulated) {
    await market.history.complete(simulated);
  }
}

function refuseMethod(request: IncomingMessage, response: ServerResponse): void {
  const error = {
    message: "An export is fetched with GET.",
    extensions: { code: "NOT_SUPPORTED" },
  };
  request.resume();
  response.writeHead(405, { allow: "GET, HEAD", "content-type": "application/json" });
  response.end(JSON.stringify({ errors: [error] }));
}

function parseUrl(url: string): ExportRequest {
  const { pathname, searchParams: query } = new URL(url, "http://server");
  if (!PATHS.includes(pathname)) {
    throw new PublicError("NOT_FOUND", `The exports are ${PATHS.join(" and ")}.`);
  }
  // Ignoring a mistyped `adjusted` would give raw prices to someone who expects adjusted ones.
  const unknown = [...query.keys()].find((name) => !PARAMETERS.includes(name));
  if (unknown !== undefined) {
    throw badInput(`${quoted(unknown)} is not a parameter. Choose from: ${PARAMETERS.join(", ")}.`);
  }
  const adjusted = singleParameter(query, "adjusted")?.toLowerCase() ?? "false";
  if (adjusted !== "true" && adjusted !== "false") {
    throw badInput("`adjusted` must be true or false.");
  }
  return parseRequest(pathname, {
    from: dayParameter(query, "from"),
    to: dayParameter(query, "to"),
    code: query.getAll("code"),
    adjusted: adjusted === "true",
    metric: query.getAll("metric"),
  });
}

function singleParameter(query: URLSearchParams, name: string): string | undefined {
  const [value, another] = query.getAll(name);
  if (another !== undefined) throw badInput(`\`${name}\` is given more than once.`);
  return value;
}

function dayParameter(query: URLSearchParams, name: string): Day | undefined {
  const day = singleParameter(query, name);
  if (day !== undefined && !isDay(day)) {
    throw badInput(`\`${name}\` must be a real day, written YYYY-MM-DD.`);
  }
  return day;
}
