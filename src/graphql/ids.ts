/** The number behind an `ID`. Text that is none gives 0, which names nothing. */
export function parseId(id: string | number): number {
  return /^\d{1,15}$/.test(String(id)) ? Number(id) : 0;
}
