import { Button, type ButtonProps, Tooltip } from "@mantine/core";
import type { ComponentProps, ReactNode } from "react";
import { type Scope, useHasScope } from "../api/viewer.ts";
import { t } from "./texts.ts";

type Props = ButtonProps & ComponentProps<"button"> & { readonly requiredScope: Scope };

/**
 * A button that needs a scope. Without the scope it is disabled but focusable, and its tooltip
 * names the scope.
 */
export function ActionButton({ requiredScope, ...button }: Props): ReactNode {
  if (useHasScope(requiredScope)) return <Button {...button} />;
  return (
    <Tooltip
      label={t("needsScope", { scope: requiredScope })}
      events={{ hover: true, focus: true, touch: true }}
    >
      <Button {...button} type="button" onClick={undefined} data-disabled aria-disabled />
    </Tooltip>
  );
}
