/** Parses a numeric `ID`. Returns 0 for a non-numeric id, so that look-ups find no row. */
export function parseId(id: string | number): number {
  return /^\d{1,15}$/.test(String(id)) ? Number(id) : 0;
}
