import { Checkbox, Code, NativeSelect, TextInput } from "@mantine/core";
import { useSessionStorage } from "@mantine/hooks";
import type { ReactNode } from "react";
import {
  type Market,
  SavedScreensDocument,
  ScreenChoicesDocument,
  type ScreenFilter,
  type ScreenOrder,
  type ScreenPreset,
} from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer, Caution, Failure } from "../components/answer.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { MARKETS, marketName } from "../market/marks.tsx";
import { Conditions } from "./conditions.tsx";
import { BLANK, type Draft, draftOf, filterOf } from "./draft.ts";
import { descriptionOf, labelOf } from "./labels.ts";
import { Matches } from "./matches.tsx";
import { SaveControls } from "./save-controls.tsx";
import { t } from "./texts.ts";

const FIRST_DRAFT: Draft = { ...BLANK, orderBy: { metric: "TRADED_VALUE", direction: "DESC" } };

export function ScreenTab(): ReactNode {
  const [draft, setDraft] = useSessionStorage({
    key: "tickscan.screen",
    defaultValue: FIRST_DRAFT,
    getInitialValueInEffect: false,
  });
  const change = (changed: Partial<Draft>): void =>
    setDraft((before) => ({ ...before, ...changed }));
  const choices = useData(ScreenChoicesDocument, {});
  const saved = useData(SavedScreensDocument, {});
  const savedScreens = saved.data?.savedScreens ?? [];
  const filter = filterOf(draft);

  function startFrom(choice: string): void {
    const screen = savedScreens.find(({ name }) => choice === `saved:${name}`);
    const start: Draft = screen
      ? {
          ...draftOf(screen.filter as ScreenFilter),
          savedName: screen.name,
          orderBy: (screen.orderBy as ScreenOrder | null) ?? undefined,
        }
      : choice
        ? { ...BLANK, preset: choice as ScreenPreset }
        : FIRST_DRAFT;
    setDraft({ ...start, asOf: draft.asOf });
  }

  return (
    <>
      <Panel
        title={t("conditions")}
        aside={
          <SaveControls
            draft={draft}
            taken={savedScreens.map(({ name }) => name)}
            onNamed={(savedName) => change({ savedName })}
          />
        }
      >
        <Failure error={saved.error} onRetry={saved.reload} />
        <Answer of={choices}>
          {({ metrics, presets }) => (
            <>
              <div className="fields">
                <NativeSelect
                  label={t("startFrom")}
                  w={190}
                  value={draft.savedName ? `saved:${draft.savedName}` : (draft.preset ?? "")}
                  onChange={({ target }) => startFrom(target.value)}
                >
                  <option value="">{t("allStocks")}</option>
                  <optgroup label={t("presets")}>
                    {presets?.enumValues?.map(({ name }) => (
                      <option key={name} value={name}>
                        {labelOf(name)}
                      </option>
                    ))}
                  </optgroup>
                  <optgroup label={t("saved")}>
                    {savedScreens.map(({ name }) => (
                      <option key={name} value={`saved:${name}`}>
                        {name}
                      </option>
                    ))}
                  </optgroup>
                </NativeSelect>
                <NativeSelect
                  label={t("market")}
                  data={[
                    { value: "", label: t("all") },
                    ...MARKETS.map((value) => ({ value, label: marketName(value) })),
                  ]}
                  value={draft.market ?? ""}
                  onChange={({ target }) =>
                    change({ market: (target.value as Market) || undefined })
                  }
                />
                <TextInput
                  type="date"
                  label={t("day")}
                  max="9999-12-31"
                  value={draft.asOf ?? ""}
                  onChange={({ target }) => change({ asOf: target.value || undefined })}
                />
                <Checkbox
                  label={t("tradedOnly")}
                  pb={8}
                  checked={draft.tradedOnly}
                  onChange={({ target }) => change({ tradedOnly: target.checked })}
                />
              </div>
              {draft.preset && (
                <Note>
                  {descriptionOf(draft.preset, presets?.enumValues ?? [])} {t("narrowsPreset")}
                </Note>
              )}
              {draft.kept && (
                <Note>
                  {t("keptFilter")} <Code>{JSON.stringify(draft.kept)}</Code>
                </Note>
              )}
              <Conditions draft={draft} metrics={metrics?.enumValues ?? []} onChange={change} />
            </>
          )}
        </Answer>
      </Panel>
      {filter ? (
        <Matches draft={draft} filter={filter} onSort={(orderBy) => change({ orderBy })} />
      ) : (
        <Caution>{t("needsNumber")}</Caution>
      )}
    </>
  );
}
