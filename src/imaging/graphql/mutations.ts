// The mutations that create, edit, convert and delete what the archive stores.
import { TransferSyntax } from "../../dicom/index.ts";
import { builder } from "../../graphql/builder.ts";
import type { Context } from "../../graphql/context.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { type Payload, payloadType, withUserErrors } from "../../graphql/payload.ts";
import type { Instance, Study } from "../catalog/views.ts";
import type { StoredOutcome } from "../imaging.ts";
import { isUid } from "../urls.ts";
import { KEY_DESCRIPTION } from "./attribute.ts";
import { actorOf, loadInstance, loadStudy, requireRow } from "./loaders.ts";
import { InstanceType, StudyType } from "./refs.ts";

const WRITES_FILE = { scope: "imaging:write", extensions: { weight: HEAVY_WEIGHT * 20 } } as const;

const SyntaxEnum = builder.enumType("NativeTransferSyntax", {
  description: "The encodings that can be written. None compresses pixels on their own.",
  values: {
    EXPLICIT_LITTLE_ENDIAN: {
      value: TransferSyntax.ExplicitLittleEndian,
      description: "The usual one.",
    },
    IMPLICIT_LITTLE_ENDIAN: {
      value: TransferSyntax.ImplicitLittleEndian,
      description: "Loses the VRs of private attributes.",
    },
    EXPLICIT_BIG_ENDIAN: {
      value: TransferSyntax.ExplicitBigEndian,
      description: "Retired from the standard.",
    },
    DEFLATED: {
      value: TransferSyntax.DeflatedExplicitLittleEndian,
      description: "The whole data set, deflated.",
    },
  },
});

const ChangeInput = builder.inputType("DicomAttributeInput", {
  description: "A new value for a top-level attribute.",
  fields: (t) => ({
    key: t.string({ required: true, description: KEY_DESCRIPTION }),
    value: t.field({
      type: "JSON",
      description:
        "Text, a number, or a list of them; for a sequence, a list of data sets in DICOM JSON. Null empties it.",
    }),
    vr: t.string({ description: "Needed only for a tag that the dictionary lacks." }),
  }),
});

const instancePayload = (mutation: string) =>
  payloadType<Instance>(mutation, "instance", InstanceType, "The new instance.");

function toInstancePayload(
  context: Context,
  pendingOutcome: Promise<StoredOutcome>,
  argument?: string,
): Promise<Payload<Instance>> {
  return withUserErrors(argument, async () => {
    const { address, warnings } = await pendingOutcome;
    for (const warning of warnings) context.warn("DICOM_IRREGULAR", warning);
    return requireRow(await loadInstance(context, address.instanceUid));
  });
}

builder.mutationFields((t) => ({
  instanceCreate: t.field({
    ...WRITES_FILE,
    type: instancePayload("instanceCreate"),
    description:
      "Makes a file from DICOM JSON and stores it. Missing study, series and instance UIDs are generated.",
    args: {
      dicomJson: t.arg({
        type: "JSON",
        required: true,
        description: "A data set with a SOP Class UID, and binary values inline.",
      }),
      transferSyntax: t.arg({
        type: SyntaxEnum,
        description: "Explicit little endian by default.",
      }),
    },
    resolve: (_, { dicomJson, transferSyntax }, context) =>
      toInstancePayload(
        context,
        context.services.imaging.create(actorOf(context), dicomJson, transferSyntax ?? undefined),
        "dicomJson",
      ),
  }),
  instanceEdit: t.field({
    ...WRITES_FILE,
    type: instancePayload("instanceEdit"),
    description:
      "Stores a changed copy under a new UID; the original stays. A copy that changes what the index keeps of the patient, study or series goes into a new study or series, the same one for equal edits.",
    args: {
      uid: t.arg.string({ required: true, description: "The instance to copy." }),
      set: t.arg({ type: [ChangeInput], description: "Attributes to add or change." }),
      remove: t.arg.stringList({ description: "Keywords or tags of attributes to leave out." }),
    },
    resolve: (_, { uid, ...edit }, context) =>
      toInstancePayload(
        context,
        context.services.imaging.storeChangedCopy(actorOf(context), uid, edit),
      ),
  }),
  instanceConvert: t.field({
    ...WRITES_FILE,
    type: instancePayload("instanceConvert"),
    description:
      "Stores a copy in another transfer syntax, under a new UID in the same series. To get one without storing it, ask DICOMweb for that syntax.",
    args: {
      uid: t.arg.string({ required: true, description: "The instance to convert." }),
      transferSyntax: t.arg({
        type: SyntaxEnum,
        required: true,
        description: "The copy's encoding.",
      }),
    },
    resolve: (_, { uid, transferSyntax }, context) =>
      toInstancePayload(
        context,
        context.services.imaging.storeChangedCopy(actorOf(context), uid, { transferSyntax }),
      ),
  }),
  demoStudyCreate: t.field({
    ...WRITES_FILE,
    type: payloadType<Study>("demoStudyCreate", "study", StudyType, "The study."),
    description:
      "Stores a synthetic CT series of an invented patient, to try things on. Doing it again changes nothing.",
    resolve: (_, __, context) =>
      withUserErrors(undefined, async () =>
        requireRow(
          await loadStudy(context, await context.services.imaging.storeDemoStudy(actorOf(context))),
        ),
      ),
  }),
}));

for (const level of ["study", "series", "instance"] as const) {
  builder.mutationField(`${level}Delete`, (t) =>
    t.field({
      type: payloadType<number>(
        `${level}Delete`,
        "deletedInstances",
        "Int",
        "How many instances were deleted.",
      ),
      scope: "imaging:admin",
      description: `Permanently deletes one ${level} and its files. Levels that become empty are deleted too.`,
      args: { uid: t.arg.string({ required: true, description: "Its UID." }) },
      extensions: { weight: HEAVY_WEIGHT },
      resolve: (_, { uid }, context) =>
        withUserErrors("uid", () =>
          context.services.imaging.archive.writer.delete(
            actorOf(context),
            level,
            isUid(uid) ? uid : "",
          ),
        ),
    }),
  );
}
