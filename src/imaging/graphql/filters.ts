import type { InputFieldBuilder } from "@pothos/core";
import { builder } from "../../graphql/builder.ts";

type Fields = InputFieldBuilder<typeof builder.$inferSchemaTypes, "InputObject">;

const WILDCARDS = "`*` stands for any characters and `?` for one.";
const description = "Every condition that is given must be met.";

const patientFields = (t: Fields) => ({
  patientName: t.string({
    description: `Words anywhere in the name, in any letter case and any of its scripts. With a wildcard it must match a whole name: ${WILDCARDS}`,
  }),
  patientId: t.string({ description: `The whole Patient ID. ${WILDCARDS}` }),
});

const studyFields = (t: Fields) => ({
  ...patientFields(t),
  from: t.field({ type: "Date", description: "The earliest study date." }),
  to: t.field({ type: "Date", description: "The latest study date." }),
  modalities: t.stringList({ description: "Any of these, such as `CT` and `MR`." }),
  accessionNumber: t.string({ description: `The whole accession number. ${WILDCARDS}` }),
  description: t.string({
    description:
      "Part of the description, in any letter case. With a wildcard it must match all of it.",
  }),
});

const studyUid = (t: Fields) => t.string({ description: "Only within this study." });

export const PatientFilter = builder.inputType("PatientFilter", {
  description,
  fields: patientFields,
});

export const StudyFilter = builder.inputType("StudyFilter", { description, fields: studyFields });

export const SeriesFilter = builder.inputType("SeriesFilter", {
  description: `${description} The modality and description are those of the series.`,
  fields: (t) => ({ ...studyFields(t), studyUid: studyUid(t) }),
});

export const InstanceFilter = builder.inputType("InstanceFilter", {
  description: `${description} The modality and description are those of the series.`,
  fields: (t) => ({
    ...studyFields(t),
    studyUid: studyUid(t),
    seriesUid: t.string({ description: "Only within this series." }),
    sopClassUid: t.string({ description: "Only of this SOP class." }),
  }),
});
