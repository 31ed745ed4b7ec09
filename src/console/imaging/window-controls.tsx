import { Button, Group, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Note } from "../components/panel.tsx";
import type { ImageWindow } from "./slices.ts";

/** In Hounsfield units. */
const CT_WINDOWS: Readonly<Record<string, ImageWindow>> = {
  "Soft tissue": { center: 40, width: 400 },
  Lung: { center: -600, width: 1500 },
  Bone: { center: 400, width: 1800 },
  Brain: { center: 40, width: 80 },
};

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
          label="Level"
          value={window.center}
          onChange={(center) => onChange({ ...window, center })}
        />
        <NumberField
          label="Width"
          value={window.width}
          onChange={(width) => {
            if (width > 0) onChange({ ...window, width });
          }}
        />
        {isCt &&
          Object.entries(CT_WINDOWS).map(([name, preset]) => (
            <Button key={name} size="xs" px="xs" onClick={() => onChange(preset)}>
              {name}
            </Button>
          ))}
        <Button size="xs" px="xs" disabled={isDefault} onClick={() => onChange(undefined)}>
          Reset
        </Button>
      </Group>
      <Note>Scroll to page through. Drag sideways for the width, up and down for the level.</Note>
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
    <TextInput
      type="number"
      step="any"
      size="xs"
      w={90}
      label={label}
      value={typed ?? value}
      onBlur={() => setTyped(undefined)}
      onChange={({ target }) => {
        setTyped(target.value);
        if (Number.isFinite(target.valueAsNumber)) onChange(target.valueAsNumber);
      }}
    />
  );
}
