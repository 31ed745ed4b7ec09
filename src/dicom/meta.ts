import type { Dataset } from "./dataset.ts";
import type { Tag } from "./tag.ts";

// The file header (PS3.10 7.1): a preamble, "DICM", and the meta group (group 0002).
export const PREAMBLE_BYTES = 128;
/** "DICM" */
export const PREFIX = 0x4449434d;
export const META_GROUP_LENGTH = 0x00020000;
/** The size of the group length element, which does not count itself. */
export const META_LENGTH_ELEMENT_BYTES = 12;
export const TRANSFER_SYNTAX_UID = 0x00020010;

export const IMPLEMENTATION_CLASS_UID = "2.25.7395778308307574346015003103346269870";
export const IMPLEMENTATION_VERSION_NAME = "TICKSCAN_1";

/** Tag pairs: the UID's copy in the meta group, then its original in the data set. */
export const SOP_CLASS = [0x00020002, 0x00080016] as const;
export const SOP_INSTANCE = [0x00020003, 0x00080018] as const;
export const UIDS_COPIED_TO_META = [SOP_CLASS, SOP_INSTANCE];

/**
 * Unlike `Dataset.string`, this does not throw when a damaged file gives the element a binary VR.
 */
export function uidIn(dataset: Dataset, tag: Tag): string | undefined {
  const element = dataset.get(tag);
  return (element?.info.isText && element.text) || undefined;
}
