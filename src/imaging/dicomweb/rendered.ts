import type { RenderOptions, VoiWindow } from "../../dicom/index.ts";
import { mapConcurrently } from "../../platform/concurrency.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Instance } from "../catalog/views.ts";
import { type Address, urlOf } from "../urls.ts";
import { embeddedIn, sendRenderedEmbedded } from "./embedded.ts";
import { frameNumbers } from "./frames.ts";
import { sendMultipart } from "./multipart.ts";
import { badRequest, type DicomwebRequest, HttpStatusError } from "./request.ts";
import { isDecodable, rethrowAsNotAcceptable } from "./retrieve.ts";

/** JPEG comes first because PS3.18 8.7.4 makes it the default. */
const TYPES = ["image/jpeg", "image/png"];
const THUMBNAIL = { width: 128, height: 128 };
const DEFAULT_QUALITY = 90;
const PICTURES_AT_ONCE = 2;
const FUNCTIONS = new Map<string, VoiWindow["function"]>([
  ["linear", "LINEAR"],
  ["linear-exact", "LINEAR_EXACT"],
  ["sigmoid", "SIGMOID"],
]);

type Picture = readonly [instance: Instance, frame: number];

/**
 * WADO-RS rendered resources (PS3.18 10.4.1.1.3): the listed frames, the first of each image, or an
 * instance's video or document.
 */
export async function retrieveRendered(request: DicomwebRequest, frames?: string): Promise<void> {
  const instances = await request.instances();
  const [first] = instances;
  if (frames) {
    return sendPictures(
      request,
      frameNumbers(frames, first).map((frame) => [first, frame]),
    );
  }
  // The address is the UIDs in the URL. Embedded content is a video or a document.
  const embedded = request.address.instanceUid ? embeddedIn(first) : undefined;
  if (embedded) return sendRenderedEmbedded(request, first, embedded);
  const images = instances.filter(({ frameCount }) => frameCount > 0);
  const pictures = images
    .filter(({ transferSyntax }) => isDecodable(transferSyntax))
    .map((instance): Picture => [instance, 1]);
  if (pictures.length < images.length) {
    request.warn(`Left out, because they cannot be decoded: ${images.length - pictures.length}`);
  }
  if (pictures.length === 0) {
    throw new HttpStatusError(406, "There are no pixels that can be rendered.");
  }
  await sendPictures(request, pictures);
}

/** WADO-RS thumbnails (PS3.18 10.4.1.1.4). */
export async function retrieveThumbnail(request: DicomwebRequest, frames = "1"): Promise<void> {
  const { archive, audit } = request.imaging;
  const instance = await archive.catalog.thumbnailInstance(request.address as Address);
  if (!instance) {
    throw new PublicError("NOT_FOUND", "No image is stored under these UIDs.");
  }
  await audit.recordRead(request.actor, "instance", [instance]);
  await sendPictures(request, [[instance, frameNumbers(frames, instance)[0] as number]], THUMBNAIL);
}

async function sendPictures(
  request: DicomwebRequest,
  pictures: readonly Picture[],
  defaultFit?: RenderOptions["fit"],
): Promise<void> {
  const { query } = request;
  const { type, isSinglePart } = request.negotiate((wanted) => {
    const singlePartType = TYPES.find((candidate) => wanted.accepts(candidate));
    const type = singlePartType ?? TYPES.find((candidate) => wanted.parts?.accepts(candidate));
    return type
      ? { type, isSinglePart: singlePartType !== undefined && pictures.length === 1 }
      : undefined;
  }, TYPES.join(" or "));
  const quality = parseQuality(query.get("quality"));
  const options = {
    window: parseWindow(query.get("window")),
    fit: parseViewport(query.get("viewport")) ?? defaultFit,
    quality: type === "image/jpeg" ? quality : undefined,
  };
  if (query.has("annotation")) request.warn("Annotations are not supported");
  const render = ([instance, frame]: Picture): Promise<Uint8Array> =>
    request.imaging.archive.codec
      .run("render", { ...options, path: request.pathOf(instance), frame: frame - 1 })
      .catch(rethrowAsNotAcceptable);

  if (isSinglePart) return request.send(200, type, await render(pictures[0] as Picture));
  const parts = mapConcurrently(pictures, PICTURES_AT_ONCE, async (picture) => ({
    type,
    location: `${urlOf(request.origin, picture[0])}/frames/${picture[1]}/rendered`,
    content: [await render(picture)],
  }));
  await sendMultipart(request, type, parts);
}

function parseWindow(text: string | null): VoiWindow | undefined {
  if (text === null) return undefined;
  const [center = "", width = "", name = "linear", ...rest] = text.split(",");
  const window = {
    center: Number(center),
    width: Number(width),
    function: FUNCTIONS.get(name.toLowerCase()),
  };
  const isNumeric = center.trim() !== "" && Number.isFinite(window.center + window.width);
  if (isNumeric && window.width > 0 && window.function && rest.length === 0) return window;
  throw badRequest("`window` is a center, a width above 0, and linear, linear-exact or sigmoid.");
}

function parseViewport(text: string | null): RenderOptions["fit"] {
  if (text === null) return undefined;
  const [, width, height] = /^([1-9]\d{0,9})?,([1-9]\d{0,9})?$/.exec(text) ?? [];
  if (!width && !height) {
    throw badRequest("`viewport` is a width and a height in pixels. Regions are not supported.");
  }
  return {
    width: Number(width ?? Number.MAX_SAFE_INTEGER),
    height: Number(height ?? Number.MAX_SAFE_INTEGER),
  };
}

function parseQuality(text: string | null): number {
  if (text !== null && !/^([1-9]\d?|100)$/.test(text)) {
    throw badRequest("`quality` is a whole number from 1 to 100.");
  }
  return Number(text ?? DEFAULT_QUALITY);
}
