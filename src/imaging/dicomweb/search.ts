import { and } from "drizzle-orm";
import type { DicomJson } from "../../dicom/index.ts";
import { collect, mapConcurrently } from "../../platform/concurrency.ts";
import { unwrapQueryError } from "../../platform/database-failures.ts";
import { systemCode } from "../../platform/errors.ts";
import { unique } from "../../platform/lists.ts";
import { rethrowAsUserError } from "../archive.ts";
import { INDEXED_KEYWORDS, TIMEZONE_KEY, type UidLevel } from "../catalog/attributes.ts";
import { atAddress, underUids } from "../catalog/reader.ts";
import { ARRIVAL_ORDER, type Instance, type Rows, type Series } from "../catalog/views.ts";
import { LIMITS } from "../limits.ts";
import { sqlText } from "../statements.ts";
import { instances, series, studies } from "../tables.ts";
import { urlOf } from "../urls.ts";
import { negotiateDatasets, sendDatasets } from "./datasets.ts";
import { dicomJson, toSortedText } from "./json.ts";
import { type Criterion, conditionAt, criteriaOf, LEVELS } from "./matching.ts";
import { upgradeOlderRows } from "./older-rows.ts";
import { DICOM_XML, type DicomwebRequest } from "./request.ts";
import { readSearchQuery } from "./search-query.ts";

const PARENT_LEVELS = ["study", "series"] as const;
const DEFAULT_LIMIT = 1000;
const MAX_NAMES_IN_WARNING = 20;
const FILES_AT_ONCE = 4;
const MAX_NAME_LENGTH = 64;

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
  const { imaging, address, origin } = request;
  const type = negotiateDatasets(request);
  const query = readSearchQuery(request.query);
  const { included, offset = 0 } = query;
  if (query.ignored.size > 0) {
    request.warn(`Not supported, and ignored: ${headerSafeList(query.ignored)}`);
  }
  const levels = LEVELS.slice(0, LEVELS.indexOf(level) + 1);
  // The client already knows the levels in the path. Their attributes are sent only when the query
  // has a matching key or an `includefield`.
  const shownLevels = included.size > 0 ? levels : levels.filter((one) => !address[`${one}Uid`]);
  const criteria = criteriaOf(query);
  await upgradeRowsToMatch(request, criteria);
  const where = and(atAddress(address), conditionAt(level, criteria));
  const limit = Math.min(query.limit ?? DEFAULT_LIMIT, LIMITS.searchResults);
  const find = (): Promise<Match[]> =>
    imaging.archive.catalog.list<UidLevel, Match>(level, {
      where,
      order: level === "instance" && !address.studyUid ? ARRIVAL_ORDER : undefined,
      limit: limit + 1,
      offset,
      extra: shownLevels.map((one) => EXTRA_COLUMNS[one]).join(", "),
    });
  let found = await find();
  const hadOlderRows = await upgradeRowsToShow(request, found);
  if (hadOlderRows) found = await find();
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

  const results = mapConcurrently(matches, FILES_AT_ONCE, async (match) => {
    const json = resultOf(match, shownLevels, origin);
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
  if (unknown.length > 0) request.warn(`Not kept at this level: ${headerSafeList(unknown)}`);
  const texts = body.map(toSortedText);
  if (type === DICOM_XML) return sendDatasets(request, type, texts);
  request.send(200, type, `[${texts}]`);
}

/** Names from the query, made safe for a header. */
const headerSafeList = (names: Iterable<string>): string =>
  [...names]
    .slice(0, MAX_NAMES_IN_WARNING)
    .map((name) => name.slice(0, MAX_NAME_LENGTH).replaceAll(/[^\w.-]/g, "?"))
    .join(" ");

/**
 * Index rows that an older Tickscan wrote lack some attributes, such as the timezone. This upgrades
 * (fills in) those that the search could match, so that none is missed.
 */
async function upgradeRowsToMatch(
  request: DicomwebRequest,
  criteria: readonly Criterion[],
): Promise<void> {
  const others = criteria.filter(({ readsNewerAttributes }) => !readsNewerAttributes);
  for (const level of PARENT_LEVELS) {
    if (!criteria.some((one) => one.level === level && one.readsNewerAttributes)) continue;
    const where = and(
      atAddress({ studyUid: request.address.studyUid }),
      conditionAt(level, others),
    );
    const isComplete = await upgradeOlderRows(request.imaging.archive, level, where);
    if (!isComplete) request.warn("A stored file cannot be read, so a match may be missing");
  }
}

/** Upgrades the older rows among the results, and returns whether there were any. */
async function upgradeRowsToShow(
  { imaging: { archive } }: DicomwebRequest,
  matches: readonly Match[],
): Promise<boolean> {
  let hadOlderRows = false;
  for (const level of PARENT_LEVELS) {
    const older = matches.filter((match) => {
      const json = match[`${level}Json`];
      return json && !json[TIMEZONE_KEY];
    });
    if (older.length === 0) continue;
    hadOlderRows = true;
    const uids = unique(older.map((match) => (match as Series)[`${level}Uid`]));
    // The results are correct without these attributes, so a full disk must not stop the search.
    await upgradeOlderRows(archive, level, underUids(level, uids)).catch((error: unknown) => {
      archive.log.warn(
        { code: systemCode(unwrapQueryError(error)) },
        "Older index rows are left as they are",
      );
    });
  }
  return hadOlderRows;
}

function resultOf(match: Match, shownLevels: readonly UidLevel[], origin: string): DicomJson {
  return Object.assign(
    {},
    ...shownLevels.flatMap((level) => [EMPTY_ATTRIBUTES.get(level), match[`${level}Json`]]),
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
