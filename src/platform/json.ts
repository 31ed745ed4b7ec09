/**
 * JSON that PostgreSQL always accepts. NUL characters are removed and lone surrogates are replaced,
 * because PostgreSQL rejects both.
 */
export function toStorableJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    typeof inner === "string" ? inner.toWellFormed().replaceAll("\0", "") : inner,
  );
}

/** JSON in which a `bigint` keeps every digit. */
export function toExactJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    typeof inner === "bigint" ? { $bigint: `${inner}` } : inner,
  );
}

export function fromExactJson<T>(json: string): T {
  return JSON.parse(json, (_, inner) => (inner?.$bigint ? BigInt(inner.$bigint) : inner));
}
