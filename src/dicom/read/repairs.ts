import type { Dataset } from "../dataset.ts";
import type { Element } from "../element.ts";
import { PIXEL_REPRESENTATION } from "../tag.ts";
import { VR } from "../vr.ts";
import type { Warnings } from "./input.ts";

/** PS3.5 7.1 wants each tag once, in rising order. Of a repeated tag the first is kept. */
export function putInOrder(elements: readonly Element[], warnings: Warnings): Element[] {
  const early = elements.find(({ tag }, index) => tag > (elements[index + 1]?.tag ?? tag));
  if (early) warnings.add("the elements after it are out of order", { tag: early.tag });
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
  undecided: ReadonlySet<Element>,
  inherited: boolean,
): void {
  const declared = dataset.get(PIXEL_REPRESENTATION);
  const signed = declared?.info === VR.US ? declared.numbers[0] === 1 : inherited;
  for (const element of dataset.elements) {
    if (element.info === VR.SQ) {
      for (const item of element.items) applySignedness(item, undecided, signed);
    } else if (signed && undecided.has(element)) element.info = VR.SS;
  }
}
