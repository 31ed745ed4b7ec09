import { NativeSelect, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { IndexCode } from "../../sdk/index.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Form } from "../components/form.tsx";
import { Note } from "../components/panel.tsx";
import { OptionFields } from "./option-fields.tsx";
import { t } from "./texts.ts";
import { resend, type Upload } from "./uploads.ts";

const INDICES: readonly IndexCode[] = ["KOSPI", "KOSDAQ", "KOSPI200"];

/**
 * A form that asks for what one file lacks, such as its stock code, and sends only that file again.
 */
export function ResendForm({
  upload,
  isBusy,
}: {
  readonly upload: Upload;
  readonly isBusy: boolean;
}): ReactNode {
  const [options, setOptions] = useState(upload.options);
  // A code typed for one file of a zip would be applied to the others too.
  if (upload.reports.length > 1) return <Note>{t("unzipFirst")}</Note>;
  return (
    <Form onSubmit={() => resend(upload, options)}>
      <TextInput
        label={t("field.code")}
        w={110}
        value={options.code ?? ""}
        onChange={({ target }) =>
          setOptions({ ...options, code: target.value.trim().toUpperCase() || undefined })
        }
      />
      <TextInput
        label={t("field.date")}
        type="date"
        max="9999-12-31"
        value={options.date ?? ""}
        onChange={({ target }) => setOptions({ ...options, date: target.value || undefined })}
      />
      <NativeSelect
        label={t("field.index")}
        data={[
          { value: "", label: t("notAnIndex") },
          ...INDICES.map((value) => ({ value, label: t(`index.${value}`) })),
        ]}
        value={options.index ?? ""}
        onChange={({ target }) =>
          setOptions({ ...options, index: INDICES.find((code) => code === target.value) })
        }
      />
      <OptionFields options={options} onChange={setOptions} />{" "}
      <ActionButton
        requiredScope="market:write"
        type="submit"
        disabled={isBusy}
        loading={upload.isWaiting}
      >
        {t("resend")}
      </ActionButton>
    </Form>
  );
}
