// `tickscan dicom render`: writes a frame as a PNG image.
import type { VoiWindow } from "../../dicom/index.ts";
import { SetupError } from "../../platform/errors.ts";
import { checkOutput, withFile, writeOutput } from "./files.ts";

interface RenderCommandOptions {
  readonly frame: string;
  readonly window?: string;
  readonly size?: string;
  readonly force?: boolean;
}

export async function render(
  path: string,
  output: string,
  options: RenderCommandOptions,
): Promise<void> {
  const frame = parseCount("--frame", options.frame) - 1;
  const window = options.window === undefined ? undefined : parseWindow(options.window);
  const size = options.size === undefined ? undefined : parseCount("--size", options.size);
  const fit = size === undefined ? undefined : { width: size, height: size };
  checkOutput(output, options);
  await writeOutput(
    output,
    await withFile(path, { lazy: true }, (file) => file.render({ frame, window, fit })),
  );
}

function parseCount(option: string, text: string): number {
  if (!/^[1-9]\d*$/.test(text)) throw new SetupError(`${option} is a whole number from 1.`);
  return Number(text);
}

function parseWindow(text: string): VoiWindow {
  const match = /^(-?\d*\.?\d+), ?(\d*\.?\d+)$/.exec(text);
  if (!match) throw new SetupError("--window is a center and a width, such as 40,400.");
  return { center: Number(match[1]), width: Number(match[2]) };
}
