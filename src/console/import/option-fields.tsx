import { Checkbox, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import { t } from "./texts.ts";
import type { Options } from "./uploads.ts";

const CHOICES = [
  { name: "basis", values: ["RAW", "ADJUSTED", "PRICE_ADJUSTED"] },
  { name: "dateOrder", values: ["YMD", "DMY", "MDY"] },
  { name: "decimal", values: ["POINT", "COMMA"] },
] as const;

interface Props {
  readonly options: Options;
  readonly onChange: (options: Options) => void;
}

/** The options that can apply to many files at once, unlike a stock code or a date. */
export function OptionFields({ options, onChange }: Props): ReactNode {
  return (
    <>
      {CHOICES.map(({ name, values }) => (
        <NativeSelect
          key={name}
          label={t(`field.${name}`)}
          data={[
            { value: "", label: t("detected") },
            ...values.map((value) => ({ value, label: t(`choice.${value}`) })),
          ]}
          value={options[name] ?? ""}
          onChange={({ target }) => onChange({ ...options, [name]: target.value || undefined })}
        />
      ))}
      <Checkbox
        label={t("field.replace")}
        pb={8}
        checked={options.replace ?? false}
        onChange={({ target }) => onChange({ ...options, replace: target.checked })}
      />
    </>
  );
}
