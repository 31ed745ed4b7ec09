import { parseName } from "../../dicom/decode-values.ts";
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs } from "../../graphql/connection.ts";
import { conditionOf } from "../catalog/conditions.ts";
import { PatientFilter } from "./filters.ts";
import { auditedPage, loadPatient, loadStudiesOf } from "./loaders.ts";
import { PatientType, StudyType } from "./refs.ts";

PatientType.implement({
  description:
    "A person. Studies share one only when Patient ID, issuer, name, birth date and sex all agree; without a Patient ID, each study has its own.",
  fields: (t) => {
    const nameGroup = (group: "Alphabetic" | "Ideographic" | "Phonetic", description: string) =>
      t.string({
        nullable: true,
        description,
        resolve: ({ name }) => name && parseName(name)[group],
      });
    return {
      id: t.exposeID("uid", { description: "The archive's own name for this person." }),
      patientId: t.exposeString("patientId", {
        nullable: true,
        description: "The Patient ID in the files.",
      }),
      issuer: t.exposeString("issuer", {
        nullable: true,
        description: "Who assigned the Patient ID.",
      }),
      sharesPatientId: t.exposeBoolean("sharesPatientId", {
        description: "Whether a patient with other details has the same Patient ID.",
      }),
      name: t.exposeString("name", {
        nullable: true,
        description: "As DICOM writes it: `^` between its parts and `=` between its scripts.",
      }),
      alphabeticName: nameGroup("Alphabetic", "The name's first group, such as `Hong^Gildong`."),
      ideographicName: nameGroup("Ideographic", "The name's second group, such as `洪^吉洞`."),
      phoneticName: nameGroup("Phonetic", "The name's third group, such as `홍^길동`."),
      birthDate: t.expose("birthDate", {
        type: "Date",
        nullable: true,
        description: "The day of birth.",
      }),
      sex: t.exposeString("sex", {
        nullable: true,
        description: "`M`, `F` or `O`, as the files have it.",
      }),
      studyCount: t.exposeInt("studyCount", { description: "How many studies the person has." }),
      studies: t.field({
        type: [StudyType],
        description: "All the person's studies, newest first.",
        // The list length that the query's cost estimate assumes.
        extensions: { items: () => 3 },
        resolve: ({ uid }, _, context) => loadStudiesOf(context, uid),
      }),
    };
  },
});

const PatientConnection = connectionType("Patient", PatientType);

builder.queryFields((t) => ({
  patient: t.field({
    type: PatientType,
    nullable: true,
    scope: "imaging:read",
    description: "One patient. Null for an unknown id.",
    args: {
      id: t.arg.id({ required: true, description: "Its `id`, which is not the Patient ID." }),
    },
    resolve: (_, { id }, context) => loadPatient(context, String(id)),
  }),
  patients: t.field({
    type: PatientConnection,
    scope: "imaging:read",
    description: "The patients, by name.",
    args: {
      filter: t.arg({ type: PatientFilter, description: "Which patients." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, context) =>
      auditedPage(context, "patient", args, conditionOf(args.filter ?? {}, "study")),
  }),
}));
