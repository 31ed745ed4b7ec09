// The badge of a report whose filing date is estimated.
import type { ReactNode } from "react";
import { Mark } from "../components/mark.tsx";
import { t } from "./texts.ts";

export function Estimated(): ReactNode {
  return <Mark why={t("estimatedWhy")}>{t("estimated")}</Mark>;
}
