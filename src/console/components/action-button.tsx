import { Button, type ButtonProps, Tooltip } from "@mantine/core";
import type { ComponentProps, ReactNode } from "react";
import { type Scope, useScope } from "../api/viewer.ts";

type Props = ButtonProps & ComponentProps<"button"> & { readonly needs: Scope };

/** Without the scope it stays in reach of the keyboard, to say what it needs. */
export function ActionButton({ needs, ...button }: Props): ReactNode {
  if (useScope(needs)) return <Button {...button} />;
  return (
    <Tooltip
      label={`Needs a key with the ${needs} scope`}
      events={{ hover: true, focus: true, touch: true }}
    >
      <Button {...button} type="button" onClick={undefined} data-disabled aria-disabled />
    </Tooltip>
  );
}
