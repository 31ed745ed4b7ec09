import type { ReactNode } from "react";
import type { StudyFragment } from "../../sdk/index.ts";
import { Mark } from "../components/mark.tsx";
import { ABSENT } from "../format.ts";

type Patient = StudyFragment["patient"];

/** Every part of the name in every script, in DICOM's order: family name first. */
export const nameOf = ({ name }: Patient): string =>
  (name ?? "")
    .split("=")
    .map((group) => group.split("^").filter(Boolean).join(" "))
    .filter(Boolean)
    .join(" · ") || "No name";

export function PatientId({ patientId, sharesPatientId }: Patient): ReactNode {
  return (
    <>
      {patientId ?? ABSENT}{" "}
      {sharesPatientId && (
        <Mark why="A patient with other details has the same Patient ID.">Shared ID</Mark>
      )}
    </>
  );
}
