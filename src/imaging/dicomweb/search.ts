import { and } from "drizzle-orm";
import type { DicomJson } from "../../dicom/index.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { rethrowAsUserError } from "../archive.ts";
import { INDEXED_KEYWORDS, jsonKeyOf, type UidLevel } from "../catalog/attributes.ts";
import type { Condition } from "../catalog/conditions.ts";
import { at } from "../catalog/reader.ts";
import { ARRIVAL_ORDER, type Instance, type Rows } from "../catalog/views.ts";
import { LIMITS } from "../limits.ts";
import { sqlText } from "../statements.ts";
import { instances, series, studies } from "../tables.ts";
import { urlOf } from "../urls.ts";
import { dicomJson, toSortedText } from "./json.ts";
import { matching } from "./matching.ts";
import { badRequest, type DicomwebRequest } from "./request.ts";

const LEVELS: readonly UidLevel[] = ["study", "series", "instance"];
const CONTROL_PARAMETERS = new Set([
  "limit",
  "offset",
  "fuzzymatching",
  "includefield",
  "accept",
  "charset",
]);
const DEFAULT_LIMIT = 1000;

/** Each level's attributes with empty values, for those that a file lacks. */
const EMPTY_ATTRIBUTES = new Map(
  LEVELS.map((level) => [
    level,
    level === "instance"
      ? {}
      : dicomJson(Object.fromEntries(INDEXED_KEYWORDS[level].map((keyword) => [keyword, []]))),
  ]),
);

/** What a search result needs of each level, besides the columns of its own view. */
const EXTRA_COLUMNS: Readonly<Record<UidLevel, string>> = {
  study: sqlText`
    ${studies.modalities} as "studyModalities", ${studies.seriesCount} as "studySeries",
    ${studies.instanceCount} as "studyInstances", ${studies.attributes} as "studyJson"`,
  series: sqlText`
    ${series.instanceCount} as "seriesInstances", ${series.attributes} as "seriesJson"`,
  instance: sqlText`${instances.attributes} as "instanceJson"`,
};

type Match = Rows[UidLevel] & {
  readonly studyModalities?: string[];
  readonly studySeries?: number;
  readonly studyInstances?: number;
  readonly seriesInstances?: number;
  readonly transferSyntax?: string;
} & { readonly [Level in UidLevel as `${Level}Json`]?: DicomJson };

/** QIDO-RS (PS3.18 10.6). */
export async function search(request: DicomwebRequest, level: UidLevel): Promise<void> {
  const { imaging, address, query, origin } = request;
  const type = request.negotiateJson();
  const levels = LEVELS.slice(0, LEVELS.indexOf(level) + 1);
  const { conditions, included } = readKeys(query, levels);
  // The client already knows the levels in the path. Their attributes are sent only when the query
  // has a matching key or an `includefield`.
  const shown = included.size > 0 ? levels : levels.filter((one) => !address[`${one}Uid`]);
  const where = and(at(address), ...conditions);
  const limit = Math.min(wholeNumber(query, "limit") ?? DEFAULT_LIMIT, LIMITS.searchResults);
  const offset = wholeNumber(query, "offset") ?? 0;
  const found = await imaging.archive.catalog.list<UidLevel, Match>(level, {
    where,
    order: level === "instance" && !address.studyUid ? ARRIVAL_ORDER : undefined,
    limit: limit + 1,
    offset,
    extra: shown.map((one) => EXTRA_COLUMNS[one]).join(", "),
  });
  if (found.length > limit) {
    const remaining = (await imaging.archive.catalog.count(level, where)) - offset - limit;
    request.warn(`There are ${remaining} additional results that can be requested`);
  }
  const matches = found.slice(0, limit);
  if (matches.length === 0) {
    request.response.writeHead(204).end();
    return;
  }
  await imaging.audit.recordRead(request.actor, level, matches);

  const results = mapConcurrently(matches, 4, async (match) => {
    const json = resultOf(match, shown, origin);
    const keys = [...included].filter((key) => key === "all" || !json[key]);
    if (keys.length === 0 || level !== "instance") return json;
    const input = { path: request.pathOf(match as Instance), url: urlOf(origin, match) };
    const read = imaging.archive.codec.run("readJson", {
      ...input,
      keys: included.has("all") ? undefined : keys,
    });
    return { ...json, ...JSON.parse(await read.catch(rethrowAsUserError)) } as DicomJson;
  });
  const body = await collect(results);
  const unknown =
    level === "instance" ? [] : [...included].filter((key) => key !== "all" && !body[0]?.[key]);
  if (unknown.length > 0) {
    request.warn(`Not kept at this level: ${unknown.slice(0, 20).join(" ")}`);
  }
  request.send(200, type, `[${body.map(toSortedText)}]`);
}

function readKeys(
  query: URLSearchParams,
  levels: readonly UidLevel[],
): { conditions: Condition[]; included: Set<string> } {
  const keyOf = (name: string): string => {
    const key = jsonKeyOf(name);
    if (!key) {
      throw badRequest(
        `${JSON.stringify(name.slice(0, 64))} is no parameter, keyword or top-level tag.`,
      );
    }
    return key;
  };
  const fields = query.getAll("includefield").flatMap((list) => list.split(","));
  // A path into a sequence asks for the sequence.
  const included = new Set(
    fields
      .filter(Boolean)
      .map((name) => (name === "all" ? name : keyOf(name.split(".")[0] as string))),
  );
  const conditions: Condition[] = [];
  for (const [name, term] of query) {
    if (CONTROL_PARAMETERS.has(name)) continue;
    included.add(keyOf(name));
    conditions.push(matching(levels, keyOf(name), term, query.get("fuzzymatching") === "true"));
  }
  return { conditions, included };
}

function wholeNumber(query: URLSearchParams, name: string): number | undefined {
  const text = query.get(name);
  if (text !== null && !/^\d{1,15}$/.test(text)) {
    throw badRequest(`\`${name}\` must be a whole number.`);
  }
  return text === null ? undefined : Number(text);
}

function resultOf(match: Match, shown: readonly UidLevel[], origin: string): DicomJson {
  return Object.assign(
    {},
    ...shown.flatMap((level) => [EMPTY_ATTRIBUTES.get(level), match[`${level}Json`]]),
    dicomJson({
      SpecificCharacterSet: "ISO_IR 192",
      InstanceAvailability: "ONLINE",
      ModalitiesInStudy: match.studyModalities,
      RetrieveURL: urlOf(origin, match),
      AvailableTransferSyntaxUID: match.transferSyntax,
      StudyInstanceUID: match.studyUid,
      SeriesInstanceUID: "seriesUid" in match ? match.seriesUid : undefined,
      SOPInstanceUID: "instanceUid" in match ? match.instanceUid : undefined,
      NumberOfStudyRelatedSeries: match.studySeries,
      NumberOfStudyRelatedInstances: match.studyInstances,
      NumberOfSeriesRelatedInstances: match.seriesInstances,
    }),
  );
}
