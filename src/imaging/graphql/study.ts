import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs } from "../../graphql/connection.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { conditionOf } from "../catalog/conditions.ts";
import { StudyFilter } from "./filters.ts";
import {
  auditedPage,
  loadPatient,
  loadSeriesOf,
  loadStudy,
  requireRow,
  urlFor,
} from "./loaders.ts";
import { PatientType, SeriesType, StudyType } from "./refs.ts";

StudyType.implement({
  description: "One examination. Its details are those of the first instance that was stored.",
  fields: (t) => ({
    id: entityId(t, ({ uid }) => uid),
    uid: t.exposeString("uid", { description: "The Study Instance UID." }),
    patient: t.field({
      type: PatientType,
      description: "Who was examined.",
      resolve: ({ patient }, _, context) => loadPatient(context, patient).then(requireRow),
    }),
    date: t.expose("date", {
      type: "Date",
      nullable: true,
      description: "The day, by the device's clock.",
    }),
    time: t.exposeString("time", {
      nullable: true,
      description: "As DICOM writes it: `HHMMSS.FFFFFF` or a start of that.",
    }),
    accessionNumber: t.exposeString("accessionNumber", {
      nullable: true,
      description: "The order's number.",
    }),
    description: t.exposeString("description", {
      nullable: true,
      description: "The Study Description.",
    }),
    modalities: t.exposeStringList("modalities", {
      description: "Those of its series, such as `CT`.",
    }),
    seriesCount: t.exposeInt("seriesCount", { description: "How many series it has." }),
    instanceCount: t.exposeInt("instanceCount", {
      description: "How many instances its series have.",
    }),
    bytes: t.field({
      type: "BigInt",
      description: "The size of its files.",
      resolve: ({ bytes }) => BigInt(bytes),
    }),
    series: t.field({
      type: [SeriesType],
      description: "All its series, by number. `allSeries` pages through them.",
      extensions: { items: () => 5 },
      resolve: ({ uid }, _, context) => loadSeriesOf(context, uid),
    }),
    url: t.string({
      description:
        "Where DICOMweb has it. Like every imaging URL, it takes the same key as this request.",
      resolve: (study, _, context) => urlFor(context, study),
    }),
    thumbnailUrl: t.string({
      description:
        "A small picture of its first series with images. It answers 404 if there is none.",
      resolve: (study, _, context) => `${urlFor(context, study)}/thumbnail`,
    }),
  }),
});

const StudyConnection = connectionType("Study", StudyType);

builder.queryFields((t) => ({
  study: t.field({
    type: StudyType,
    nullable: true,
    scope: "imaging:read",
    description: "One study. Null for an unknown UID.",
    args: { uid: t.arg.string({ required: true, description: "Its Study Instance UID." }) },
    resolve: (_, { uid }, context) => loadStudy(context, uid),
  }),
  studies: t.field({
    type: StudyConnection,
    scope: "imaging:read",
    description: "The studies, newest first; those without a date come last.",
    args: {
      filter: t.arg({ type: StudyFilter, description: "Which studies." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, context) =>
      auditedPage(context, "study", args, conditionOf(args.filter ?? {}, "study")),
  }),
}));
