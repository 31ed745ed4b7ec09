import type { ReactNode } from "react";
import type { StudyFragment } from "../../sdk/index.ts";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { NO_VALUE } from "../format.ts";
import { t } from "./texts.ts";

type Patient = StudyFragment["patient"];

/**
 * Every part of the name in every writing system (Latin, Hanja, Hangul), in DICOM's order: family
 * name first.
 */
export const nameOf = ({ name }: Patient): string =>
  (name ?? "")
    .split("=")
    .map((group) => group.split("^").filter(Boolean).join(" "))
    .filter(Boolean)
    .join(" · ") || t("noName");

export function PatientId({ patientId, sharesPatientId }: Patient): ReactNode {
  return (
    <>
      {patientId ?? NO_VALUE}{" "}
      {sharesPatientId && (
        <TooltipBadge tooltip={t("sharedIdTooltip")}>{t("sharedId")}</TooltipBadge>
      )}
    </>
  );
}
