import { symlinkSync } from "node:fs";
import { join, relative } from "node:path";
import { setImmediate } from "node:timers/promises";
import { gzipSync } from "node:zlib";
import { zipSync } from "fflate";
import iconv from "iconv-lite";
import { expect, test } from "vitest";
import { findInputs, inputsOfUpload, readInput } from "../../../src/market/import/reader.ts";
import { SetupError } from "../../../src/platform/errors.ts";
import {
  BARS,
  calendar,
  csv,
  folderOf,
  lines,
  openDays,
  read,
  readAll,
  TABLE,
  workbook,
} from "./support.ts";

const zip = (files, options = {}) =>
  Buffer.from(
    zipSync(
      Object.fromEntries(Object.entries(files).map(([name, data]) => [name, Buffer.from(data)])),
      options,
    ),
  );

test("folders and zips open out in order, and stray files are passed over", async () => {
  const folder = folderOf({
    "b/900001.csv.gz": gzipSync(csv()),
    "b/~$900001.xlsx": "lock",
    "a.zip": zip({
      "z/900001.xlsx": workbook({ a: TABLE }),
      "900001.csv.gz": gzipSync(csv()),
      "__MACOSX/._900001.csv": "x",
    }),
    "README.md": csv(),
    "notes.txt": "buy low",
    "900001.txt": csv(),
    ".DS_Store": Buffer.alloc(9),
  });
  symlinkSync(folder, join(folder, "b/loop"));
  const found = [];
  for (const input of await findInputs([folder])) {
    const { kind, accepted } = await readAll(input);
    found.push([relative(folder, input.path), kind, accepted]);
  }
  expect(found).toEqual([
    [".DS_Store", "ignored", 0],
    ["900001.txt", "prices", 2],
    ["README.md", "ignored", 0],
    ["a.zip/900001.csv.gz", "prices", 2],
    ["a.zip/__MACOSX/._900001.csv", "ignored", 0],
    ["a.zip/z/900001.xlsx", "prices", 2],
    ["b/900001.csv.gz", "prices", 2],
    ["b/~$900001.xlsx", "ignored", 0],
    ["notes.txt", "ignored", 0],
  ]);
});

test("a missing path is the operator's to fix", async () => {
  await expect(findInputs([join(folderOf({}), "absent")])).rejects.toThrow(SetupError);
});

test("an upload takes its hints from the client's name, which is never a path", async () => {
  const [input] = await inputsOfUpload(
    join(folderOf({ 123456: csv() }), "123456"),
    "..\\../900001.csv",
  );
  expect(input.path).toBe("900001.csv");
  expect((await readAll(input)).bars).toMatchObject(BARS);
});

test("names in a zip from Korean Windows are CP949", async () => {
  const placeholder = zip({ "XXXX_900001.csv": csv() }).toString("latin1");
  const content = Buffer.from(
    placeholder.replaceAll("XXXX", iconv.encode("시세", "cp949").toString("latin1")),
    "latin1",
  );
  const [input] = await inputsOfUpload(join(folderOf({ upload: content }), "upload"), "a.zip");
  expect(input.path).toBe("a.zip/시세_900001.csv");
});

test("a zip that is cut off, altered, nested or a bomb fails when it is read", async () => {
  const stored = zip({ "900001.csv": csv() }, { level: 0 });
  const altered = Buffer.from(stored.toString("latin1").replace("7654", "7655"), "latin1");
  await expect(read(stored.subarray(0, -30), {}, "a.zip")).rejects.toThrow(/cut off or damaged/);
  await expect(read(altered, {}, "a.zip")).rejects.toThrow(/checksum/);
  await expect(read(zip({ "b.zip": stored }), {}, "a.zip")).rejects.toThrow(
    /inside another archive/,
  );
  await expect(
    read(zip({ "a.csv": Buffer.alloc(2 ** 25 + 1) }), {}, "a.zip"),
  ).rejects.toMatchObject({
    code: "LIMIT_EXCEEDED",
  });
});

const market = () =>
  lines(
    "Date,Code,Close,Volume",
    ...openDays(30).flatMap((day) =>
      Array.from({ length: 1000 }, (_, index) => `${day},${index + 1},100,1`),
    ),
  );

test.each(["a.csv", "a.csv.gz", "a.zip"])(
  "%s streams in batches that wait for their taker",
  async (name) => {
    const content = {
      "a.csv": market,
      "a.csv.gz": () => gzipSync(market()),
      "a.zip": () => zip({ "a.csv": market() }),
    };
    const [input] = await findInputs([folderOf({ [name]: content[name]() })]);
    const events = [];
    const progress = [];
    const { accepted } = await readInput(
      input,
      { calendar, onProgress: (at) => progress.push(at) },
      async (bars) => {
        events.push(bars.length);
        await setImmediate();
        events.push("taken");
      },
    );
    expect(accepted).toBe(30_000);
    expect(events).toEqual([...Array(7).fill([4000, "taken"]).flat(), 2000, "taken"]);
    expect(progress).toEqual(progress.toSorted((a, b) => a - b));
    expect(progress.at(-1)).toBe(1);

    const failure = new Error("the database is down");
    await expect(readInput(input, { calendar }, () => Promise.reject(failure))).rejects.toBe(
      failure,
    );
  },
);
