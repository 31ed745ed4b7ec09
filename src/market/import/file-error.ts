import { describeError, PublicError, systemCode } from "../../platform/errors.ts";

/** The whole file cannot be read. The message is one line, with the cause and the solution. */
export class FileError extends PublicError {
  override readonly name = "FileError";

  constructor(message: string, code: "BAD_USER_INPUT" | "LIMIT_EXCEEDED" = "BAD_USER_INPUT") {
    super(code, message);
  }
}

/** The file is not a table. This is not an error for a file that was only found in a folder. */
export class NoTableError extends FileError {}

/**
 * A table holds something other than daily bars of Korean stocks. The file's other tables may still
 * be read.
 */
export class WrongTableError extends FileError {}

export function overLimit(message: string): FileError {
  return new FileError(message, "LIMIT_EXCEEDED");
}

/** Converts a decoder's failure into an error for the user. */
export function damaged(what: string, thrown: unknown): FileError {
  if (thrown instanceof FileError) return thrown;
  // The system's own message would show where an upload is kept.
  if (thrown instanceof Error && "syscall" in thrown) {
    return new FileError(`The file cannot be opened (${systemCode(thrown)}).`);
  }
  return new FileError(
    `The ${what} is cut off or damaged (${describeError(thrown).split("\n")[0]}).`,
  );
}
