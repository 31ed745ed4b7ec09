import { type Command, Option } from "commander";
import { expandHome } from "../../platform/files/home.ts";
import { collectPaths, dataDirOption } from "../options.ts";

const assumeCharsetOption = (): Option =>
  new Option(
    "--assume-charset <term>",
    'the character set of a file that declares none, such as "ISO 2022 IR 149" for Korean',
  );

/** Adds `dicom` and returns it. The codec is imported only when one of its commands runs. */
export function addDicomCommands(program: Command): Command {
  const dicom = program
    .command("dicom")
    .description("inspect, convert, render and import DICOM files");
  dicom
    .command("dump")
    .description("print a file's elements")
    .argument("<file>", "a DICOM file", expandHome)
    .option("--json", "print the data set in the DICOM JSON Model, binary values included")
    .addOption(assumeCharsetOption())
    .action(async (path, options) => (await import("./dump.ts")).dump(path, options));
  dicom
    .command("convert")
    .description("write a file in another transfer syntax, decompressing its pixels if need be")
    .argument("<file>", "a DICOM file", expandHome)
    .argument("<output>", "the file to write", expandHome)
    .option(
      "--syntax <name>",
      "explicit, implicit, big-endian, deflated, keep, or a UID",
      "explicit",
    )
    .option("--force", "replace the output if it exists")
    .action(async (path, output, options) =>
      (await import("./convert.ts")).convert(path, output, options),
    );
  dicom
    .command("render")
    .description("write a frame as a PNG image")
    .argument("<file>", "a DICOM file", expandHome)
    .argument("<output>", "the file to write", expandHome)
    .option("--frame <number>", "which frame, counted from 1", "1")
    .option(
      "--window <center,width>",
      "the values to show, such as 40,400 (default: the file's own)",
    )
    .option("--size <pixels>", "shrink the longer side to this")
    .option("--force", "replace the output if it exists")
    .action(async (path, output, options) =>
      (await import("./render.ts")).render(path, output, options),
    );
  dicom
    .command("import")
    .description("store DICOM files in the archive, whether or not a server is running")
    .argument("<paths...>", "files of any name, folders and zips", collectPaths)
    .option("--replace", "let a file replace a stored instance with the same UID and other bytes")
    .option("--json", "print what became of each file as JSON")
    .addOption(dataDirOption())
    .action(async (paths, options) => (await import("./import.ts")).importDicom(paths, options));
  return dicom;
}
