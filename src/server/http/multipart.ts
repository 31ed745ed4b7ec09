import { createWriteStream } from "node:fs";
import type { IncomingMessage } from "node:http";
import { join } from "node:path";
import { pipeline } from "node:stream/promises";
import busboy from "busboy";
import { Upload } from "../../graphql/upload.ts";
import { asDiskFull, PublicError, systemCode } from "../../platform/errors.ts";
import { limitBytes, uploadTooLarge } from "../../platform/streams.ts";
import type { OperationParams } from "../operations/operations.ts";
import type { ServerSettings } from "../settings.ts";

const MAX_FILES = 20_000;
/** Only `operations` and `map` are read. */
const MAX_FIELDS = 8;

/**
 * Streams the files of a GraphQL multipart request into `folder`. Returns the operation, with the
 * files set in its variables.
 */
export async function readMultipart(
  request: IncomingMessage,
  folder: string,
  { MAX_BODY_BYTES, MAX_UPLOAD_BYTES }: ServerSettings,
): Promise<OperationParams> {
  const fields = new Map<string, string>();
  const files = new Map<string, Upload>();
  const writes: Promise<void>[] = [];
  const body = limitBytes(request, MAX_UPLOAD_BYTES);
  try {
    const limits = { fieldSize: MAX_BODY_BYTES, fields: MAX_FIELDS, files: MAX_FILES };
    const parser = busboy({ headers: request.headers, defParamCharset: "utf8", limits });
    parser.on("filesLimit", () => parser.destroy(uploadTooLarge(`${MAX_FILES} files`)));
    parser.on("field", (name, value, { valueTruncated }) => {
      if (valueTruncated) {
        parser.destroy(uploadTooLarge(`${MAX_BODY_BYTES} bytes beside its files`));
      }
      fields.set(name, value);
    });
    parser.on("file", (name, stream, { filename = "" }) => {
      const upload = new Upload(join(folder, String(writes.length)), filename);
      files.set(name, upload);
      writes.push(
        pipeline(stream, createWriteStream(upload.path, { mode: 0o600 })).catch((error) => {
          parser.destroy(error);
        }),
      );
    });
    await pipeline(body, parser);
    await Promise.all(writes);
    if (parser.errored) throw parser.errored;
    return attachFiles(
      JSON.parse(fields.get("operations") ?? ""),
      JSON.parse(fields.get("map") ?? "{}"),
      files,
    );
  } catch (error) {
    await Promise.all(writes);
    // I/O errors are rethrown as server errors. Any other error means a bad request.
    if (
      error instanceof PublicError ||
      (systemCode(error) && "path" in (error as object)) ||
      asDiskFull(error)
    ) {
      throw error;
    }
    throw new PublicError(
      "BAD_REQUEST",
      "The upload is cut off, or lacks the JSON fields `operations` and `map`.",
    );
  }
}

function attachFiles(
  params: OperationParams,
  map: Record<string, string[]>,
  files: ReadonlyMap<string, Upload>,
): OperationParams {
  if (typeof params.query !== "string") {
    throw new PublicError("BAD_REQUEST", "`operations` must be one operation with a `query`.");
  }
  const { variables, operationName } = params;
  if (typeof (variables ?? {}) !== "object" || Array.isArray(variables)) {
    throw new PublicError("BAD_REQUEST", "`variables` must be an object.");
  }
  if (typeof (operationName ?? "") !== "string") {
    throw new PublicError("BAD_REQUEST", "`operationName` must be a string.");
  }
  const operation = { ...params };
  for (const [name, paths] of Object.entries(map)) {
    const upload = files.get(name);
    if (!upload) {
      throw new PublicError("BAD_REQUEST", "`map` names a file that the request does not hold.");
    }
    for (const path of paths) {
      const steps = path.split(".");
      let parent: Record<string, unknown> = operation;
      for (const [index, step] of steps.entries()) {
        // Only own properties are followed, so that a path cannot reach a prototype.
        if (
          steps[0] !== "variables" ||
          !parent ||
          !Object.hasOwn(parent, step) ||
          parent instanceof Upload
        ) {
          throw new PublicError("BAD_REQUEST", "A path in `map` leads to no variable.");
        }
        if (index === steps.length - 1) {
          parent[step] = upload;
        } else {
          parent = parent[step] as Record<string, unknown>;
        }
      }
    }
  }
  return operation;
}
