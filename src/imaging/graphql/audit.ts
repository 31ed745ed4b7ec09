// The GraphQL query for the archive's audit log.
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs, loadPage } from "../../graphql/connection.ts";
import type { AuditRecord } from "../audit.ts";

const ActionEnum = builder.enumType("ImagingAction", {
  description: "What was done.",
  values: {
    STORE: { description: "New instances were stored." },
    REPLACE: { description: "Instances were replaced by files with the same UIDs." },
    CHANGE: {
      description: "An instance was edited or converted. The original's UID precedes the copy's.",
    },
    READ: { description: "Details, files or pictures were given out, search results included." },
    DELETE: { description: "Something was deleted. Its UID precedes those of its instances." },
  },
});

const ChannelEnum = builder.enumType("ImagingChannel", {
  description: "The way into the archive.",
  values: {
    GRAPHQL: { description: "This API." },
    DICOMWEB: { description: "The routes below `/dicomweb`." },
    COMMAND: { description: "`tickscan dicom import`." },
    INBOX: { description: "The watched folder." },
  },
});

const LevelEnum = builder.enumType("ImagingLevel", {
  description: "A level of the archive.",
  values: {
    PATIENT: { value: "patient", description: "Patients, named by their `id`." },
    STUDY: { value: "study", description: "Studies." },
    SERIES: { value: "series", description: "Series." },
    INSTANCE: { value: "instance", description: "Instances." },
  } as const,
});

const RecordType = builder.objectRef<AuditRecord>("ImagingAuditRecord").implement({
  description: "Who did what. Actions of one kind by one caller at one moment share a record.",
  fields: (t) => ({
    at: t.expose("at", { type: "DateTime", description: "When." }),
    action: t.expose("action", { type: ActionEnum, description: "What was done." }),
    channel: t.expose("channel", { type: ChannelEnum, description: "By which way." }),
    keyId: t.exposeID("keyId", {
      nullable: true,
      description: "The API key. Null where none was needed.",
    }),
    keyName: t.exposeString("keyName", {
      nullable: true,
      description: "The key's name at the time.",
    }),
    level: t.expose("level", { type: LevelEnum, description: "What it was done to." }),
    uids: t.exposeStringList("uids", { extensions: { weight: 50 }, description: "Which ones." }),
    studyUids: t.exposeStringList("studyUids", {
      extensions: { weight: 50 },
      description: "The studies that they belong to.",
    }),
  }),
});

const FilterInput = builder.inputType("ImagingAuditFilter", {
  description: "Every condition that is given must be met.",
  fields: (t) => ({
    action: t.field({ type: ActionEnum, description: "Only this kind of action." }),
    keyName: t.string({ description: "Only by keys of this name." }),
    uid: t.string({
      description: "Only records that have this among their `uids` or `studyUids`.",
    }),
  }),
});

const RecordConnection = connectionType("ImagingAuditRecord", RecordType);

builder.queryField("imagingAudit", (t) =>
  t.field({
    type: RecordConnection,
    scope: "imaging:admin",
    description: "Who stored, read, changed or deleted what, newest first.",
    args: {
      filter: t.arg({ type: FilterInput, description: "Which records." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, args, { services }) =>
      loadPage(args, services.imaging.audit.page(args.filter ?? {})),
  }),
);
