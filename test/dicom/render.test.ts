import { decode } from "fast-png";
import { expect, test } from "vitest";
import { Dataset } from "../../src/dicom/index.ts";
import { image } from "./support/build.ts";

const shown = async (values, options?) => [...decode(await image(values).render(options)).data];
const one = (values) => [Dataset.from(values)];
const grey = { PixelData: Uint8Array.of(0, 50, 100, 200) };
const colour = (PhotometricInterpretation, ...samples) => ({
  Columns: samples.length / 3,
  SamplesPerPixel: 3,
  PhotometricInterpretation,
  PixelData: Uint8Array.from(samples),
});
const palette = (descriptor, prefix, data) => ({
  PhotometricInterpretation: "PALETTE COLOR",
  ...Object.fromEntries(
    ["Red", "Green", "Blue"].flatMap((name) => [
      [`${name}PaletteColorLookupTableDescriptor`, descriptor],
      [`${prefix}${name}PaletteColorLookupTableData`, data],
    ]),
  ),
});
const thrice = (...shades) => shades.flatMap((shade) => [shade, shade, shade]);
const window = { WindowCenter: [50, 9], WindowWidth: [100, 9] };

test.each([
  ["the whole range, without a window", grey, [0, 64, 128, 255]],
  ["MONOCHROME1", { ...grey, PhotometricInterpretation: "MONOCHROME1" }, [255, 191, 128, 0]],
  ["the first window", { ...grey, ...window }, [0, 129, 255, 255]],
  ["an exact window", { ...grey, ...window, VOILUTFunction: "LINEAR_EXACT" }, [0, 128, 255, 255]],
  ["a sigmoid", { ...grey, ...window, VOILUTFunction: "SIGMOID" }, [30, 128, 225, 254]],
  [
    "a rescale before the window",
    { ...grey, ...window, RescaleSlope: 0.5, RescaleIntercept: -25 },
    [0, 0, 64, 193],
  ],
  [
    "a modality table",
    {
      ...grey,
      ...window,
      ModalityLUTSequence: one({ LUTDescriptor: [2, 50, 16], LUTData: [99, 0] }),
    },
    [255, 255, 0, 0],
  ],
  [
    "a VOI table",
    { ...grey, VOILUTSequence: one({ LUTDescriptor: [2, 49, 12], LUTData: [819, 4095] }) },
    [51, 255, 255, 255],
  ],
  ["YBR", colour("YBR_FULL", 76, 85, 255, 128, 128, 128), [254, 0, 0, 128, 128, 128]],
  [
    "planar RGB",
    { ...colour("RGB", 1, 2, 3, 4, 5, 6), PlanarConfiguration: 1 },
    [1, 3, 5, 2, 4, 6],
  ],
  [
    "a palette",
    { ...grey, ...palette([2, 50, 16], "", [0x1111, 0xffff]) },
    thrice(17, 17, 255, 255),
  ],
  [
    "a palette of bytes",
    { ...grey, ...palette([2, 50, 8], "", Uint8Array.of(3, 4)) },
    thrice(3, 3, 4, 4),
  ],
  [
    "a palette in discrete, linear and indirect segments",
    {
      PixelData: Uint8Array.of(0, 1, 2, 3),
      ...palette([4, 0, 16], "Segmented", [0, 1, 0x0a0a, 1, 2, 0x1e1e, 2, 1, 0, 0]),
    },
    thrice(10, 20, 30, 10),
  ],
])("renders %s", async (_, values, shades) => {
  expect(await shown(values)).toEqual(shades);
});

test("a window of width 1 spreads float pixels instead of splitting them", async () => {
  const file = image({
    Columns: 3,
    FloatPixelData: [0, 0.2, 1],
    WindowCenter: 0.5,
    WindowWidth: 1,
  });
  expect([...decode(await file.render()).data]).toEqual([0, 51, 255]);
});

test("a given window overrules the file's", async () => {
  expect(await shown({ ...grey, ...window }, { window: { center: 100, width: 1 } })).toEqual([
    0, 0, 255, 255,
  ]);
  await expect(shown(grey, { window: { center: 0, width: 0 } })).rejects.toMatchObject({
    code: "INVALID_ARGUMENT",
  });
});

test("each frame of an enhanced image has its own transforms, or the shared ones", async () => {
  const rescale = (RescaleSlope) =>
    Dataset.from({ PixelValueTransformationSequence: one({ RescaleSlope }) });
  const values = {
    ...grey,
    Columns: 2,
    NumberOfFrames: 2,
    SharedFunctionalGroupsSequence: one({ FrameVOILUTSequence: one(window) }),
    PerFrameFunctionalGroupsSequence: [rescale(1), rescale(0.25)],
  };
  expect([await shown(values), await shown(values, { frame: 1 })]).toEqual([
    [0, 129],
    [64, 129],
  ]);
});

test("a thumbnail averages, and is never enlarged", async () => {
  expect(await shown(grey, { fit: { width: 2, height: 2 } })).toEqual([32, 192]);
  expect(await shown(grey, { fit: { width: 9, height: 9 } })).toHaveLength(4);
});

test("an unknown colour model or a short table is an error, not a wrong picture", async () => {
  await expect(shown(colour("HSV", 1, 2, 3))).rejects.toMatchObject({ code: "UNSUPPORTED_PIXELS" });
  await expect(shown({ ...grey, ...palette([9, 0, 16], "", [1]) })).rejects.toMatchObject({
    code: "MALFORMED",
  });
});
