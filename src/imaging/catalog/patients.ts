import type { Person } from "./description.ts";
import { comparableName } from "./folding.ts";

// The rules for whether two files are about one person.

const LABELS = { patientId: "ID", issuer: "issuer", birthDate: "birth date", sex: "sex" };
const DETAILS = Object.keys(LABELS) as (keyof typeof LABELS)[];

/** Whether all details agree. Studies share a patient only then, and only with a Patient ID. */
export function haveSameDetails(a: Person, b: Person): boolean {
  return (
    DETAILS.every((key) => a[key] === b[key]) &&
    (a.name === b.name || comparableName(a.name).join("=") === comparableName(b.name).join("="))
  );
}

/** Returns the detail that differs. Missing values and extra name groups are ignored. */
export function conflictingDetail(a: Person, b: Person): string | undefined {
  const differing = DETAILS.find((key) => a[key] && b[key] && a[key] !== b[key]);
  if (differing) return LABELS[differing];
  if (a.name === b.name) return undefined;
  const [fewer = [], more = []] = [a, b]
    .map(({ name }) => comparableName(name))
    .sort((x, y) => x.length - y.length);
  return fewer.every((group) => more.includes(group)) ? undefined : "name";
}
