/**
 * An operation's text with the types of its data and variables, as GraphQL Code Generator writes it
 * with `documentMode: "string"`. A plain string also works, without types.
 */
export interface Operation<Data = unknown, Variables = Record<string, unknown>> {
  __apiType?: (variables: Variables) => Data;
  toString(): string;
  readonly length: number;
}

/** A parsed operation, as gql.tada, `gql` and GraphQL Code Generator's default mode give it. */
export interface ParsedOperation<Data = unknown, Variables = Record<string, unknown>> {
  __apiType?: (variables: Variables) => Data;
  readonly kind: "Document";
  readonly definitions: readonly unknown[];
}

export type AnyOperation<Data = unknown, Variables = Record<string, unknown>> =
  Operation<Data, Variables> | ParsedOperation<Data, Variables>;

export type DataOf<Of> = Of extends AnyOperation<infer Data, never> ? Data : never;
export type VariablesOf<Of> = Of extends AnyOperation<unknown, infer Variables> ? Variables : never;

export interface CallOptions {
  /** Aborting it rejects a request with the signal's reason, and ends a subscription quietly. */
  readonly signal?: AbortSignal;
}

/** The variables may be left out where the operation requires none. */
export type CallArguments<Variables> =
  Record<string, never> extends Variables
    ? [variables?: Variables, options?: CallOptions]
    : [variables: Variables, options?: CallOptions];

/** Says that a result is usable but could mislead, such as `INCOMPLETE_HISTORY`. */
export interface Warning {
  readonly code: string;
  readonly message: string;
}

export interface Result<Data> {
  readonly data: Data;
  readonly warnings: readonly Warning[];
}
