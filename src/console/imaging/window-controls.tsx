// The fields and presets for an image's window: the range of values that is shown from black to
// white.
import { Button, Group } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { AmountInput } from "../components/amount-input.tsx";
import { Note } from "../components/panel.tsx";
import { parseAmount } from "../parse-amount.ts";
import type { ImageWindow } from "./slices.ts";
import { t } from "./texts.ts";

/** In Hounsfield units. */
const CT_WINDOWS = [
  { name: "softTissue", center: 40, width: 400 },
  { name: "lung", center: -600, width: 1500 },
  { name: "bone", center: 400, width: 1800 },
  { name: "brain", center: 40, width: 80 },
] as const;

interface Props {
  readonly window: ImageWindow;
  readonly isDefault: boolean;
  readonly isCt: boolean;
  readonly onChange: (window: ImageWindow | undefined) => void;
}

export function WindowControls({ window, isDefault, isCt, onChange }: Props): ReactNode {
  return (
    <>
      <Group gap={6} align="end">
        <NumberField
          label={t("level")}
          value={window.center}
          onChange={(center) => onChange({ ...window, center })}
        />
        <NumberField
          label={t("width")}
          value={window.width}
          onChange={(width) => {
            if (width > 0) onChange({ ...window, width });
          }}
        />
        {isCt &&
          CT_WINDOWS.map(({ name, ...preset }) => (
            <Button key={name} size="xs" px="xs" onClick={() => onChange(preset)}>
              {t(`window.${name}`)}
            </Button>
          ))}
        <Button size="xs" px="xs" disabled={isDefault} onClick={() => onChange(undefined)}>
          {t("reset")}
        </Button>
      </Group>
      <Note>{t("windowHint")}</Note>
    </>
  );
}

/** Keeps what is being typed, such as a lone minus sign, until the focus leaves. */
function NumberField({
  label,
  value,
  onChange,
}: {
  readonly label: string;
  readonly value: number;
  readonly onChange: (value: number) => void;
}): ReactNode {
  const [typed, setTyped] = useState<string>();
  return (
    <AmountInput
      size="xs"
      w={90}
      label={label}
      value={typed ?? String(value)}
      onBlur={() => setTyped(undefined)}
      onChange={(text) => {
        setTyped(text);
        const amount = parseAmount(text);
        if (amount !== undefined) onChange(amount);
      }}
    />
  );
}
