import { getPriority, setPriority } from "node:os";
import { parentPort, workerData } from "node:worker_threads";
import { definePrivateTag, type PrivateAttribute } from "../../dicom/dictionary/private.ts";
import { asDiskFull, systemCode, toError } from "../../platform/errors.ts";
import { moveFiles } from "../store/move-files.ts";
import { writeDemoSlice } from "./demo.ts";
import { examine, hashFile, inspect } from "./examine.ts";
import { defaultWindow, readFrame, render } from "./pixels.ts";
import { convert, create, edit } from "./rewrite.ts";
import { readBulk, readJson } from "./values.ts";

const TASKS = {
  examine,
  hashFile,
  moveFiles,
  inspect,
  readJson,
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
  /** Those of the main thread, since each thread has a dictionary of its own. */
  readonly privateTags?: readonly PrivateAttribute[];
  /** Lowers the thread's CPU priority, so that live prices are served first. */
  readonly yields?: boolean;
}

export interface Request {
  readonly id: number;
  readonly name: keyof Tasks;
  readonly input: unknown;
}

export interface Reply {
  readonly id: number;
  readonly value?: unknown;
  readonly failure?: { name: string; code?: string; message: string; stack?: string };
}

for (const tag of (workerData as ThreadOptions).privateTags ?? []) definePrivateTag(tag);

// Only on Linux does a priority belong to the thread rather than the process.
if ((workerData as ThreadOptions).yields && process.platform === "linux") {
  setPriority(Math.min(19, getPriority() + 3));
}

async function answer({ id, name, input }: Request): Promise<Reply> {
  try {
    return { id, value: await TASKS[name](input as never) };
  } catch (thrown) {
    // An error's cause and errno are lost between threads, so a full disk is detected here.
    const error = asDiskFull(thrown) ?? toError(thrown);
    const { name, message, stack } = error;
    return { id, failure: { name, message, stack, code: systemCode(error) } };
  }
}

parentPort?.on("message", async (request: Request) =>
  parentPort?.postMessage(await answer(request)),
);
