// The GraphQL fields that take uploaded DICOM files, to store or to inspect them.
import { builder } from "../../graphql/builder.ts";
import { payloadType, withUserErrors } from "../../graphql/payload.ts";
import type { Upload } from "../../graphql/upload.ts";
import "../../graphql/upload.ts";
import { collect } from "../../platform/concurrency.ts";
import { rethrowAsUserError } from "../archive.ts";
import { isInArchive, type Outcome } from "../intake/intake.ts";
import { type Source, sourcesIn } from "../intake/sources.ts";
import type { Inspection } from "../processing/examine.ts";
import { requireScope } from "../scopes.ts";
import { DatasetType } from "./attribute.ts";
import { actorOf, loadInstance } from "./loaders.ts";
import { InstanceType } from "./refs.ts";

const StatusEnum = builder.enumType("StoreStatus", {
  description: "What became of a file.",
  values: {
    STORED: { description: "It is new, and safely on disk." },
    REPLACED: { description: "It took the place of an instance with the same UID." },
    DUPLICATE: {
      description: "It was already stored, with the same bytes or with only another meta group.",
    },
    CONFLICT: {
      description: "Not stored: it contradicts what the archive has under one of its UIDs.",
    },
    SKIPPED: { description: "Not stored: it is a DICOMDIR, or not DICOM." },
    FAILED: {
      description: "Not stored: it is damaged or lacks a UID, or the server could not write it.",
    },
  },
});

const OutcomeType = builder.objectRef<Outcome>("StoreResult").implement({
  description: "What became of one file.",
  fields: (t) => ({
    name: t.exposeString("name", { description: "Its name; inside a zip, after the zip's." }),
    status: t.expose("status", { type: StatusEnum, description: "Whether it was stored." }),
    reason: t.exposeString("reason", { nullable: true, description: "Why it was not." }),
    warnings: t.exposeStringList("warnings", {
      description: "What is irregular about it or its patient.",
    }),
    uid: t.string({
      nullable: true,
      description: "Its SOP Instance UID. Null when it could not be read.",
      // `address` has the file's study, series and instance UIDs.
      resolve: ({ address }) => address?.instanceUid,
    }),
    instance: t.field({
      type: InstanceType,
      nullable: true,
      description: "The instance. Null when the file was not stored.",
      resolve: (outcome, _, context) =>
        outcome.address && isInArchive(outcome)
          ? loadInstance(context, outcome.address.instanceUid)
          : null,
    }),
  }),
});

const InspectionType = builder.objectRef<Inspection>("DicomInspection").implement({
  description: "What a file holds.",
  fields: (t) => ({
    dataset: t.field({
      type: DatasetType,
      description:
        "Its attributes. Pixels and binary values over 1 KiB have an empty `BulkDataURI`.",
      resolve: ({ json }) => JSON.parse(json),
    }),
    sopClassUid: t.exposeString("sopClassUid", {
      nullable: true,
      description: "What kind of object it is.",
    }),
    sopInstanceUid: t.exposeString("sopInstanceUid", {
      nullable: true,
      description: "Its own UID.",
    }),
    transferSyntax: t.exposeString("transferSyntax", {
      description: "The UID of the encoding it is really in.",
    }),
    warnings: t.exposeStringList("warnings", { description: "What is irregular about it." }),
    obstacle: t.exposeString("obstacle", {
      nullable: true,
      description: "Why the file could not be stored.",
    }),
  }),
});

async function* sourcesOf(uploads: readonly Upload[]): AsyncGenerator<Source> {
  for (const { path, name } of uploads) yield* sourcesIn(path, name);
}

builder.mutationFields((t) => ({
  dicomStore: t.field({
    type: payloadType<Outcome[]>(
      "dicomStore",
      "files",
      [OutcomeType],
      "A result for each file, in order.",
    ),
    scope: "imaging:write",
    description:
      "Stores DICOM files unchanged, and returns once they would survive a crash. A bad file fails alone.",
    args: {
      files: t.arg({
        type: ["Upload"],
        required: true,
        description: "DICOM files, or zips of them.",
      }),
      replace: t.arg.boolean({
        description:
          "Let a file replace an instance with the same UID and other bytes. Needs `imaging:admin`.",
      }),
    },
    resolve: async (_, { files, replace }, context) => {
      if (replace) requireScope(context.access, "imaging:admin");
      const options = { actor: actorOf(context), replace: Boolean(replace) };
      return {
        result: await collect(
          context.services.imaging.archive.intake.store(sourcesOf(files), options),
        ),
      };
    },
  }),
  dicomInspect: t.field({
    type: payloadType<Inspection>("dicomInspect", "file", InspectionType, "What the file holds."),
    scope: "imaging:read",
    description: "Reads a file without storing it.",
    args: { file: t.arg({ type: "Upload", required: true, description: "A DICOM file." }) },
    resolve: (_, { file }, { services }) =>
      withUserErrors("file", () =>
        services.imaging.archive.codec.run("inspect", file.path).catch(rethrowAsUserError),
      ),
  }),
}));
