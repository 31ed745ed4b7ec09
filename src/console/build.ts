// Bundles the console into dist/console.
import { copyFileSync, readdirSync, readFileSync, rmSync, writeFileSync } from "node:fs";
import { basename, extname, join } from "node:path";
import { build, type Metafile } from "esbuild";

const SOURCE = "src/console";
const OUTPUT = "dist/console";

rmSync(OUTPUT, { recursive: true, force: true });
const { metafile } = await build({
  entryPoints: ["main.tsx", "styles.css", "icon.svg"].map((name) => join(SOURCE, name)),
  outdir: OUTPUT,
  // The server lets browsers cache a file permanently when its name contains a hash.
  entryNames: "[name]-[hash]",
  loader: { ".svg": "copy" },
  bundle: true,
  minify: true,
  format: "esm",
  target: "es2022",
  legalComments: "none",
  metafile: true,
});

let page = readFileSync(join(SOURCE, "index.html"), "utf8");
for (const path of Object.keys(metafile.outputs)) {
  page = page.replace(new RegExp(`"\\./\\w+\\${extname(path)}"`), `"console/${basename(path)}"`);
}
writeFileSync(join(OUTPUT, "index.html"), page);
writeFileSync(join(OUTPUT, "licenses.txt"), licencesOf(metafile));

// The home page links to the guide. A browser shows a `.txt` file, but would download an `.md` one.
copyFileSync("docs/getting-started.md", join(OUTPUT, "getting-started.en.txt"));
copyFileSync("docs/getting-started.ko.md", join(OUTPUT, "getting-started.ko.txt"));

/** The licence of each package that has code in the bundle. */
function licencesOf({ outputs }: Metafile): string {
  const folders = Object.values(outputs)
    .flatMap(({ inputs }) => Object.entries(inputs))
    .filter(([, { bytesInOutput }]) => bytesInOutput > 0)
    .flatMap(([path]) => /^.*node_modules\/(?:@[^/]+\/)?[^/]+/.exec(path) ?? []);
  const sections = [...new Set(folders)].sort().map((folder) => {
    const { name, version, license } = JSON.parse(
      readFileSync(join(folder, "package.json"), "utf8"),
    );
    const texts = readdirSync(folder)
      .filter((file) => /^(licen[cs]e|notice)/i.test(file))
      .map((file) => readFileSync(join(folder, file), "utf8").trim());
    return [`${name} ${version} (${license})`, ...texts].join("\n\n");
  });
  return `${sections.join(`\n\n${"=".repeat(80)}\n\n`)}\n`;
}
