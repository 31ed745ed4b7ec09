// The GraphQL type and queries of an instance, which is one DICOM file.
import DataLoader from "dataloader";
import { privateByKeyword } from "../../dicom/dictionary/private.ts";
import type { DicomJson, VoiWindow } from "../../dicom/index.ts";
import { builder } from "../../graphql/builder.ts";
import { connectionCost, connectionType, forwardArgs } from "../../graphql/connection.ts";
import type { Context } from "../../graphql/context.ts";
import { entityId } from "../../graphql/entity-id.ts";
import { PublicError } from "../../platform/errors.ts";
import { rethrowAsUserError } from "../archive.ts";
import { conditionOf } from "../catalog/conditions.ts";
import { ARRIVAL_ORDER, type Instance } from "../catalog/views.ts";
import type { AttributeKey } from "../processing/values.ts";
import {
  AttributeType,
  attributeByKey,
  attributesIn,
  checkedKey,
  KEY_DESCRIPTION,
} from "./attribute.ts";
import { InstanceFilter } from "./filters.ts";
import {
  auditedPage,
  countReads,
  loadInstance,
  loadSeries,
  requireRow,
  urlFor,
} from "./loaders.ts";
import { InstanceType, SeriesType } from "./refs.ts";

const READS_FILE = { weight: 5 };

function countReadAndGetPath(context: Context, { sha256 }: Instance): string {
  countReads(context, "fileReads", 1);
  return context.services.imaging.archive.store.pathOf(sha256);
}

async function readJson(
  context: Context,
  instance: Instance,
  keys?: readonly AttributeKey[],
): Promise<DicomJson> {
  const input = {
    path: countReadAndGetPath(context, instance),
    url: urlFor(context, instance),
    keys,
  };
  return JSON.parse(
    await context.services.imaging.archive.codec.run("readJson", input).catch(rethrowAsUserError),
  );
}

/**
 * A loader for each instance, so that its file is read once for all the attributes that are asked
 * for.
 */
const attributeLoaders = (
  context: Context,
): DataLoader<Instance, DataLoader<AttributeKey, DicomJson>> =>
  new DataLoader(async (instances) =>
    instances.map(
      (instance) =>
        new DataLoader(async (keys) =>
          Array<DicomJson>(keys.length).fill(await readJson(context, instance, keys)),
        ),
    ),
  );

function frameUrl(context: Context, instance: Instance, frame: number): string | null {
  const { frameCount } = instance;
  if (frameCount === 0) return null;
  if (frame < 1 || frame > frameCount) {
    throw new PublicError("BAD_USER_INPUT", `\`frame\` must be from 1 to ${frameCount}.`);
  }
  return `${urlFor(context, instance)}/frames/${frame}`;
}

const CENTER = "The value shown as middle grey, after the rescale: Hounsfield units, for CT.";
const WIDTH = "The range of values from black to white.";

const WindowType = builder.objectRef<VoiWindow>("ImageWindow").implement({
  description: "The values that a greyscale picture shows.",
  fields: (t) => ({
    center: t.exposeFloat("center", { description: CENTER }),
    width: t.exposeFloat("width", { description: WIDTH }),
  }),
});

const WindowInput = builder.inputType("ImageWindowInput", {
  description: "The values that a greyscale picture is to show.",
  fields: (t) => ({
    center: t.float({ required: true, description: CENTER }),
    width: t.float({ required: true, description: WIDTH }),
  }),
});

InstanceType.implement({
  description: "One stored DICOM file.",
  fields: (t) => {
    const frame = t.arg.int({ required: true, defaultValue: 1, description: "Counted from 1." });
    return {
      id: entityId(t, ({ uid }) => uid),
      uid: t.exposeString("uid", { description: "The SOP Instance UID." }),
      sopClassUid: t.exposeString("sopClassUid", { description: "What kind of object it is." }),
      transferSyntax: t.exposeString("transferSyntax", {
        description: "The UID of the encoding it is stored in.",
      }),
      number: t.exposeInt("number", { nullable: true, description: "The Instance Number." }),
      position: t.exposeFloat("position", {
        nullable: true,
        description: "Millimetres along the direction that the slice faces.",
      }),
      rows: t.exposeInt("rows", { nullable: true, description: "The image's height in pixels." }),
      columns: t.exposeInt("columns", {
        nullable: true,
        description: "The image's width in pixels.",
      }),
      frameCount: t.exposeInt("frameCount", { description: "0 when it has no pixels." }),
      photometricInterpretation: t.exposeString("photometricInterpretation", {
        nullable: true,
        description: "Such as `MONOCHROME2` or `RGB`.",
      }),
      sha256: t.exposeString("sha256", { description: "The hash of the file, in hex." }),
      bytes: t.field({
        type: "BigInt",
        description: "The file's size.",
        resolve: ({ bytes }) => BigInt(bytes),
      }),
      receivedAt: t.expose("receivedAt", { type: "DateTime", description: "When it was stored." }),
      series: t.field({
        type: SeriesType,
        description: "The series it belongs to.",
        resolve: ({ seriesUid }, _, context) => loadSeries(context, seriesUid).then(requireRow),
      }),
      defaultWindow: t.field({
        type: WindowType,
        nullable: true,
        description:
          "The file's first window, or else the first frame's whole range. Null unless it is a greyscale image.",
        extensions: READS_FILE,
        resolve: (instance, _, context) => {
          if (
            instance.frameCount === 0 ||
            !instance.photometricInterpretation?.startsWith("MONOCHROME")
          ) {
            return null;
          }
          const { codec } = context.services.imaging.archive;
          return codec
            .run("defaultWindow", countReadAndGetPath(context, instance))
            .catch(rethrowAsUserError);
        },
      }),
      attribute: t.field({
        type: AttributeType,
        nullable: true,
        description:
          "Any attribute of the file, those of its meta group included. Null when it is absent.",
        args: { key: t.arg.string({ required: true, description: KEY_DESCRIPTION }) },
        extensions: READS_FILE,
        resolve: async (instance, { key }, context) => {
          const wanted = privateByKeyword(key) ?? checkedKey(key);
          const loader = await context.once(attributeLoaders).load(instance);
          return attributeByKey(await loader.load(wanted), key);
        },
      }),
      attributes: t.field({
        type: [AttributeType],
        description: "All attributes of the data set, by tag.",
        extensions: { ...READS_FILE, items: () => 20 },
        resolve: async (instance, _, context) => attributesIn(await readJson(context, instance)),
      }),
      dicomJson: t.field({
        type: "JSON",
        description:
          "The data set in the DICOM JSON Model. Pixels and binary values over 1 KiB are URIs.",
        extensions: { weight: 50 },
        resolve: (instance, _, context) => readJson(context, instance),
      }),
      url: t.string({
        description: "Where DICOMweb has it.",
        resolve: (instance, _, context) => urlFor(context, instance),
      }),
      downloadUrl: t.string({
        description: "The file, byte for byte as it was received.",
        resolve: (instance, _, context) => `${urlFor(context, instance)}/file`,
      }),
      frameUrl: t.string({
        nullable: true,
        description: "A frame's pixel values, as WADO-RS sends them. Null without pixels.",
        args: { frame },
        resolve: (instance, args, context) => frameUrl(context, instance, args.frame),
      }),
      renderedUrl: t.string({
        nullable: true,
        description:
          "A frame as a PNG. Null without pixels. A viewer may append `&window=center,width` itself.",
        args: {
          frame,
          window: t.arg({ type: WindowInput, description: "In place of the file's own." }),
          size: t.arg.int({ description: "Shrink the longer side to this many pixels." }),
        },
        resolve: (instance, { frame, window, size }, context) => {
          if ((window && window.width <= 0) || (size != null && size < 1)) {
            throw new PublicError(
              "BAD_USER_INPUT",
              "A window's `width` and a `size` must be above 0.",
            );
          }
          const url = frameUrl(context, instance, frame);
          const windowed = window
            ? `&window=${window.center},${window.width},linear`.replaceAll("+", "")
            : "";
          return (
            url &&
            `${url}/rendered?accept=image/png${windowed}${size ? `&viewport=${size},${size}` : ""}`
          );
        },
      }),
      thumbnailUrl: t.string({
        nullable: true,
        description: "A small picture of its first frame. Null without pixels.",
        resolve: (instance, _, context) =>
          instance.frameCount > 0 ? `${urlFor(context, instance)}/thumbnail` : null,
      }),
    };
  },
});

const InstanceConnection = connectionType("Instance", InstanceType);

builder.queryFields((t) => ({
  instance: t.field({
    type: InstanceType,
    nullable: true,
    scope: "imaging:read",
    description: "One instance. Null for an unknown UID.",
    args: { uid: t.arg.string({ required: true, description: "Its SOP Instance UID." }) },
    resolve: (_, { uid }, context) => loadInstance(context, uid),
  }),
  instances: t.field({
    type: InstanceConnection,
    scope: "imaging:read",
    description:
      "The instances: in slice order within one study or series, and otherwise as they were indexed.",
    args: {
      filter: t.arg({ type: InstanceFilter, description: "Which instances." }),
      ...forwardArgs(t.arg),
    },
    extensions: connectionCost,
    resolve: (_, { filter, ...page }, context) => {
      const order = filter?.studyUid || filter?.seriesUid ? undefined : ARRIVAL_ORDER;
      return auditedPage(context, "instance", page, conditionOf(filter ?? {}, "series"), order);
    },
  }),
}));
