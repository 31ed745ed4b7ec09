/** JSON that PostgreSQL takes whatever its strings held: it refuses NUL and half a surrogate pair. */
export function toStorableJson(value: unknown): string {
  return JSON.stringify(value, (_, inner) =>
    typeof inner === "string" ? inner.toWellFormed().replaceAll("\0", "") : inner,
  );
}
