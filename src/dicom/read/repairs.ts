// Corrections that the parser applies after it has read a data set.

import type { Dataset } from "../dataset.ts";
import type { Element } from "../element.ts";
import { PIXEL_REPRESENTATION } from "../tag.ts";
import { VR } from "../vr.ts";
import type { Warnings } from "./input.ts";

/** Sorts by tag, as PS3.5 7.1 requires. If a tag is repeated, the first element is kept. */
export function putInOrder(elements: readonly Element[], warnings: Warnings): Element[] {
  const lastInOrder = elements.find(({ tag }, index) => tag > (elements[index + 1]?.tag ?? tag));
  if (lastInOrder) warnings.add("the elements after it are out of order", { tag: lastInOrder.tag });
  return elements
    .toSorted((a, b) => a.tag - b.tag)
    .filter(({ tag }, index, sorted) => {
      const isRepeat = tag === sorted[index - 1]?.tag;
      if (isRepeat) warnings.add("it appears more than once; only the first is kept", { tag });
      return !isRepeat;
    });
}

/** Resolves "US or SS" by the nearest Pixel Representation, which may come later in the file. */
export function applySignedness(
  dataset: Dataset,
  ambiguous: ReadonlySet<Element>,
  isParentSigned = false,
): void {
  const declared = dataset.get(PIXEL_REPRESENTATION);
  const signed = declared?.info === VR.US ? declared.numbers[0] === 1 : isParentSigned;
  for (const element of dataset.elements) {
    if (element.info === VR.SQ) {
      for (const item of element.items) applySignedness(item, ambiguous, signed);
    } else if (signed && ambiguous.has(element)) {
      element.info = VR.SS;
    }
  }
}
