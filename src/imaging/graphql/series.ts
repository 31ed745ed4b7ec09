import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs } from "../../graphql/connection.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { conditionOf } from "../catalog/conditions.ts";
import { SeriesFilter } from "./filters.ts";
import {
  auditedPage,
  loadInstancesOf,
  loadSeries,
  loadStudy,
  requireRow,
  urlFor,
} from "./loaders.ts";
import { InstanceType, SeriesType, StudyType } from "./refs.ts";

SeriesType.implement({
  description:
    "One acquisition within a study. Its details are those of the first instance that was stored.",
  fields: (t) => ({
    id: entityId(t, ({ uid }) => uid),
    uid: t.exposeString("uid", { description: "The Series Instance UID." }),
    number: t.exposeInt("number", { nullable: true, description: "The Series Number." }),
    modality: t.exposeString("modality", {
      nullable: true,
      description: "The kind of device, such as `CT`.",
    }),
    description: t.exposeString("description", {
      nullable: true,
      description: "The Series Description.",
    }),
    bodyPart: t.exposeString("bodyPart", { nullable: true, description: "Such as `CHEST`." }),
    instanceCount: t.exposeInt("instanceCount", { description: "How many instances it has." }),
    instances: t.field({
      type: [InstanceType],
      description:
        "All its instances in slice order: by position when they are parallel, and otherwise by number. The root field `instances` pages through them.",
      // The list length that the query's cost estimate assumes.
      extensions: { items: () => 50 },
      resolve: ({ uid }, _, context) => loadInstancesOf(context, uid),
    }),
    study: t.field({
      type: StudyType,
      description: "The study it belongs to.",
      resolve: ({ studyUid }, _, context) => loadStudy(context, studyUid).then(requireRow),
    }),
    thumbnailUrl: t.string({
      description: "A small picture of its middle image. It answers 404 if there is none.",
      resolve: (series, _, context) => `${urlFor(context, series)}/thumbnail`,
    }),
    url: t.string({
      description: "Where DICOMweb has it.",
      resolve: (series, _, context) => urlFor(context, series),
    }),
  }),
});

const SeriesConnection = connectionType("Series", SeriesType);

builder.queryFields((t) => ({
  allSeries: t.field({
    type: SeriesConnection,
    scope: "imaging:read",
    description: "The series, study by study and then by number.",
    args: {
      filter: t.arg({ type: SeriesFilter, description: "Which series." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, context) =>
      auditedPage(context, "series", args, conditionOf(args.filter ?? {}, "series")),
  }),
  series: t.field({
    type: SeriesType,
    nullable: true,
    scope: "imaging:read",
    description: "One series. Null for an unknown UID.",
    args: { uid: t.arg.string({ required: true, description: "Its Series Instance UID." }) },
    resolve: (_, { uid }, context) => loadSeries(context, uid),
  }),
}));
