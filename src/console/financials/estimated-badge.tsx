// The badge of a report whose filing date is estimated.
import type { ReactNode } from "react";
import { TooltipBadge } from "../components/tooltip-badge.tsx";
import { t } from "./texts.ts";

export function EstimatedBadge(): ReactNode {
  return <TooltipBadge tooltip={t("estimatedTooltip")}>{t("estimated")}</TooltipBadge>;
}
