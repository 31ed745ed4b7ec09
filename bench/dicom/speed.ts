import { existsSync, readFileSync } from "node:fs";
import { median, printTable } from "../support/report.ts";
import { CONTESTS, prepare } from "./peers.ts";

const CORPUS = new URL("../../../shared/dicom/", import.meta.url);
const ROUNDS = 7;
const ROUND_MS = 250;

/** dcmjs prints its complaints, which is no part of its work. */
function quietly(work) {
  const { stdout, stderr } = process;
  const writers = [stdout.write, stderr.write];
  stdout.write = stderr.write = () => true;
  try {
    return work();
  } finally {
    [stdout.write, stderr.write] = writers;
  }
}

function loadCommonFiles() {
  const { files } = JSON.parse(readFileSync(new URL("manifest.json", CORPUS), "utf8"));
  return files.flatMap(({ file }) => {
    const bytes = readFileSync(new URL(`corpus/${file}`, CORPUS));
    try {
      return [prepare(bytes)];
    } catch {
      return [];
    }
  });
}

function filesPerCpuSecond(work, files) {
  const before = process.cpuUsage();
  let done = 0;
  let cpuMs = 0;
  while (cpuMs < ROUND_MS) {
    for (const file of files) if (work(file)) done++;
    const { user, system } = process.cpuUsage(before);
    cpuMs = (user + system) / 1000;
  }
  return (1000 * done) / cpuMs;
}

function compare({ task, peer, target, ours, theirs }, files) {
  const round = () => [filesPerCpuSecond(ours, files), filesPerCpuSecond(theirs, files)];
  // The first two rounds warm up the compiler.
  const rounds = Array.from({ length: ROUNDS + 2 }, round).slice(2);
  const ratios = rounds.map(([ourRate, theirRate]) => ourRate / theirRate);
  return {
    Task: task,
    Tickscan: median(rounds.map(([rate]) => rate)).toFixed(0),
    Peer: `${median(rounds.map(([, rate]) => rate)).toFixed(0)} (${peer})`,
    Ratio: median(ratios).toFixed(2),
    Range: `${Math.min(...ratios).toFixed(2)} to ${Math.max(...ratios).toFixed(2)}`,
    Target: target,
  };
}

export function measureSpeed() {
  if (!existsSync(CORPUS)) {
    return console.log("\nDICOM speed is left out: the corpus in ../shared/dicom is absent.");
  }
  const files = quietly(loadCommonFiles);
  printTable(
    `DICOM files a CPU second, over the ${files.length} corpus files that all three libraries handle`,
    quietly(() => CONTESTS.map((contest) => compare(contest, files))),
  );
}
