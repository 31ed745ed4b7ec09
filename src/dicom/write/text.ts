// Converts text to the character set of the data set that is being written.

import { padToEvenLength } from "../bytes.ts";
import { type Dataset, forEachDataset } from "../dataset.ts";
import { type Element, NEW_VALUE_ENCODING } from "../element.ts";
import { textPadding } from "../encode-values.ts";
import { DicomError } from "../errors.ts";
import { SPECIFIC_CHARACTER_SET } from "../tag.ts";
import {
  type CharacterSet,
  characterSetOf,
  isPlainAscii,
  UTF_8,
  UTF_8_TERM,
} from "../text/character-set.ts";

/** Thrown for text that the data set's character set lacks. */
export class UnencodableTextError extends DicomError {
  constructor({ tag }: Element) {
    const remedy = `set SpecificCharacterSet to "${UTF_8_TERM}" to convert all text to UTF-8`;
    super("INVALID_VALUE", `the character set cannot hold this text; ${remedy}`, { tag });
  }
}

/** PS3.5 7.5.3: an item has its parent's character set unless it declares its own. */
export function characterSetIn(dataset: Dataset, inherited: CharacterSet): CharacterSet {
  const declared = dataset.get(SPECIFIC_CHARACTER_SET);
  return declared?.info.isText ? characterSetOf(declared.text) : inherited;
}

/** Whether the element's bytes would mean something else in `target`. */
export function needsReencoding(element: Element, target: CharacterSet): boolean {
  const { info, encoding, start, length } = element;
  return (
    info.usesCharacterSet &&
    encoding.characterSet.id !== target.id &&
    !isPlainAscii(element.buffer, start, start + length)
  );
}

export function reencode(element: Element, target: CharacterSet): Buffer {
  const { tag, info, text, encoding, bytes } = element;
  const isGuessed = encoding.characterSet.sevenBit && bytes.some((byte) => byte >= 0x80);
  if (encoding !== NEW_VALUE_ENCODING && (isGuessed || text.includes("\ufffd"))) {
    const problem = "its text is not in a declared character set, so converting it would garble it";
    throw new DicomError(
      "INVALID_VALUE",
      `${problem}; set it anew, or read with assumeCharacterSet`,
      {
        tag,
      },
    );
  }
  const encoded = target.encode(text, info);
  if (!encoded) throw new UnencodableTextError(element);
  return padToEvenLength(encoded, textPadding(info));
}

/**
 * A copy that declares UTF-8, unless that would change the bytes of text that was read from a file.
 */
export function declareUtf8(dataset: Dataset): Dataset | undefined {
  const copy = dataset.clone();
  let keepsBytes = true;
  forEachDataset(copy, (current, depth) => {
    if (depth === 0 || current.has(SPECIFIC_CHARACTER_SET)) {
      current.set(SPECIFIC_CHARACTER_SET, UTF_8_TERM);
    }
    keepsBytes &&= !current.elements.some((element) => needsReencoding(element, UTF_8));
  });
  return keepsBytes ? copy : undefined;
}
