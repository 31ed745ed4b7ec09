/**
 * An operation's text, carrying the types of its data and variables, as GraphQL Code Generator writes
 * it with `documentMode: "string"`. A plain string will do too, untyped.
 */
export interface Operation<Data = unknown, Variables = Record<string, unknown>> {
  __apiType?: (variables: Variables) => Data;
  toString(): string;
  /** Keeps out a parsed document, whose `toString` is not its text. */
  readonly length: number;
}

export type DataOf<Of> = Of extends Operation<infer Data, never> ? Data : never;
export type VariablesOf<Of> = Of extends Operation<unknown, infer Variables> ? Variables : never;

export interface CallOptions {
  /** Aborting it rejects a request with the signal's reason, and ends a subscription quietly. */
  readonly signal?: AbortSignal;
}

/** The variables may be left out where the operation requires none. */
export type CallArguments<Variables> =
  Record<string, never> extends Variables
    ? [variables?: Variables, options?: CallOptions]
    : [variables: Variables, options?: CallOptions];

/** Something doubtful about an answer that is otherwise sound, such as `INCOMPLETE_HISTORY`. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}

export interface Result<Data> {
  readonly data: Data;
  readonly warnings: readonly Warning[];
}
