// The entry point of the imaging worker threads. `ImagingPool.run` calls these tasks by name.
import { getPriority, setPriority } from "node:os";
import { workerData } from "node:worker_threads";
import { definePrivateTag, type PrivateAttribute } from "../../dicom/dictionary/private.ts";
import { hashFile } from "../../platform/files/hash.ts";
import { serveTasks } from "../../platform/thread-tasks.ts";
import { moveFiles } from "../store/move-files.ts";
import { isSameInstance } from "./compare.ts";
import { writeDemoSlice } from "./demo.ts";
import { examine, examineStored, inspect } from "./examine.ts";
import { defaultWindow, readFrame, render } from "./pixels.ts";
import { convert, create, edit } from "./rewrite.ts";
import { readBulk, readJson, readNewerAttributes } from "./values.ts";

const TASKS = {
  examine,
  examineStored,
  isSameInstance,
  hashFile,
  moveFiles,
  inspect,
  readJson,
  readNewerAttributes,
  readBulk,
  readFrame,
  render,
  defaultWindow,
  convert,
  create,
  edit,
  writeDemoSlice,
};

export type Tasks = typeof TASKS;

export interface ThreadOptions {
  readonly assumeCharacterSet?: string;
  /** The main thread's private tags. Each thread has its own dictionary. */
  readonly privateTags?: readonly PrivateAttribute[];
  /** Lowers the thread's CPU priority, so that live prices are served first. */
  readonly lowPriority?: boolean;
}

for (const tag of (workerData as ThreadOptions).privateTags ?? []) definePrivateTag(tag);

// Only on Linux does a priority belong to the thread rather than the process.
if ((workerData as ThreadOptions).lowPriority && process.platform === "linux") {
  setPriority(Math.min(19, getPriority() + 3));
}

export default serveTasks(TASKS);
