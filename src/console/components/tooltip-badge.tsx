import { Badge, type MantineColor, Tooltip } from "@mantine/core";
import type { ReactNode } from "react";

interface Props {
  readonly color?: MantineColor;
  readonly tooltip: string;
  readonly children: ReactNode;
}

/** A warning badge beside a value. Its tooltip explains it on hover, focus or touch. */
export function TooltipBadge({ color = "orange", tooltip, children }: Props): ReactNode {
  return (
    <Tooltip label={tooltip} multiline maw={280} events={{ hover: true, focus: true, touch: true }}>
      <Badge component="span" size="sm" color={color} tabIndex={0}>
        {children}
      </Badge>
    </Tooltip>
  );
}
