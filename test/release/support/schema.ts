import { buildSchema, findBreakingChanges, findDangerousChanges } from "graphql";

/** Beside what graphql-js calls breaking, a changed default silently changes the answers to old queries. */
export function schemaBreaks(releasedSdl, currentSdl) {
  const [released, current] = [buildSchema(releasedSdl), buildSchema(currentSdl)];
  return [
    ...findBreakingChanges(released, current),
    ...findDangerousChanges(released, current).filter(
      ({ type }) => type === "ARG_DEFAULT_VALUE_CHANGE",
    ),
  ].map(({ description }) => description);
}
