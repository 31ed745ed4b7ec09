// The tab where users upload market data files and see the results.
import { Checkbox } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { FileDrop } from "../components/file-drop.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { OptionFields } from "./option-fields.tsx";
import { Results } from "./results.tsx";
import { t } from "./texts.ts";
import { importFiles, type Options, useUploads } from "./uploads.ts";

export function ImportTab(): ReactNode {
  const [options, setOptions] = useState<Options>({});
  const uploads = useUploads();
  return (
    <>
      <Panel title={t("title")}>
        <FileDrop
          requiredScope="market:write"
          busy={uploads.some(({ isWaiting }) => isWaiting)}
          onFiles={(files) => importFiles(files, options)}
        >
          {t("dropHint")}
        </FileDrop>
        <Note>{t("optionsNote")}</Note>
        <div className="fields">
          <OptionFields options={options} onChange={setOptions} />
          <Checkbox
            label={t("onlyCheck")}
            pb={8}
            onChange={({ target }) => setOptions({ ...options, dryRun: target.checked })}
          />
        </div>
      </Panel>
      {uploads.length > 0 && <Results key={uploads[0]?.id} uploads={uploads} />}
    </>
  );
}
