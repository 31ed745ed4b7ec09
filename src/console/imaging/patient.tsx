import type { ReactNode } from "react";
import type { StudyFragment } from "../../sdk/index.ts";
import { Mark } from "../components/mark.tsx";
import { ABSENT } from "../format.ts";
import { t } from "./texts.ts";

type Patient = StudyFragment["patient"];

/** Every part of the name in every script, in DICOM's order: family name first. */
export const nameOf = ({ name }: Patient): string =>
  (name ?? "")
    .split("=")
    .map((group) => group.split("^").filter(Boolean).join(" "))
    .filter(Boolean)
    .join(" · ") || t("noName");

export function PatientId({ patientId, sharesPatientId }: Patient): ReactNode {
  return (
    <>
      {patientId ?? ABSENT} {sharesPatientId && <Mark why={t("sharedIdWhy")}>{t("sharedId")}</Mark>}
    </>
  );
}
