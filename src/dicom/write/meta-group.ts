import { Dataset } from "../dataset.ts";
import { Element } from "../element.ts";
import { DicomError } from "../errors.ts";
import {
  IMPLEMENTATION_CLASS_UID,
  IMPLEMENTATION_VERSION_NAME,
  META_GROUP_LENGTH,
  META_LENGTH_ELEMENT_BYTES,
  TRANSFER_SYNTAX_UID,
  uidIn,
} from "../meta.ts";
import { groupOf, META_GROUP, type Tag } from "../tag.ts";
import { VR } from "../vr.ts";

const IMPLEMENTATION_CLASS = 0x00020012;

let defaults: Dataset | undefined;

/** Copies a UID from the data set into the meta group, byte for byte. */
export function copyUidToMeta(
  meta: Dataset,
  dataset: Dataset,
  [metaTag, tag]: readonly [Tag, Tag],
): void {
  const original = dataset.get(tag);
  if (!original?.info.isText || original.length === 0) return;
  meta.add(
    new Element(
      metaTag,
      VR.UI,
      original.source,
      original.start,
      original.length,
      original.encoding,
    ),
  );
}

/** Adds missing elements that PS3.10 7.1 requires. A converted file gets our implementation UID. */
export function completeMeta(meta: Dataset, syntaxUid: string): void {
  const misplaced = meta.elements.find(({ tag }) => groupOf(tag) !== META_GROUP);
  if (misplaced) {
    throw new DicomError("INVALID_ARGUMENT", "only group 0002 belongs in the meta group", {
      tag: misplaced.tag,
    });
  }
  defaults ??= Dataset.from({
    FileMetaInformationGroupLength: 0,
    FileMetaInformationVersion: Uint8Array.of(0, 1),
    ImplementationClassUID: IMPLEMENTATION_CLASS_UID,
    ImplementationVersionName: IMPLEMENTATION_VERSION_NAME,
  });
  const isConverted = uidIn(meta, TRANSFER_SYNTAX_UID) !== syntaxUid;
  const usesOurImplementation = isConverted || !uidIn(meta, IMPLEMENTATION_CLASS);
  for (const element of defaults) {
    if (
      element.tag >= IMPLEMENTATION_CLASS ? usesOurImplementation : !meta.get(element.tag)?.length
    ) {
      meta.add(element);
    }
  }
  if (isConverted) meta.set(TRANSFER_SYNTAX_UID, syntaxUid, "UI");
}

/** Updates the group length (0002,0000), if there is one. */
export function updateMetaLength(meta: Dataset): void {
  const declared = meta.get(META_GROUP_LENGTH);
  if (declared?.info !== VR.UL) return;
  const length = meta.elements.reduce(
    (sum, { info, length }) => sum + (info.hasLongLength ? 12 : 8) + length,
    -META_LENGTH_ELEMENT_BYTES,
  );
  if (declared.numbers[0] !== length) meta.set(META_GROUP_LENGTH, length);
}
