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
import { Conditions } from "./conditions.tsx";
import { BLANK, type Draft, draftOf, filterOf } from "./draft.ts";
import { labelOf } from "./labels.ts";
import { Matches } from "./matches.tsx";
import { SaveControls } from "./save-controls.tsx";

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
        title="Conditions"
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
                  label="Start from"
                  w={190}
                  value={draft.savedName ? `saved:${draft.savedName}` : (draft.preset ?? "")}
                  onChange={({ target }) => startFrom(target.value)}
                >
                  <option value="">All stocks</option>
                  <optgroup label="Presets">
                    {presets?.enumValues?.map(({ name }) => (
                      <option key={name} value={name}>
                        {labelOf(name)}
                      </option>
                    ))}
                  </optgroup>
                  <optgroup label="Saved">
                    {savedScreens.map(({ name }) => (
                      <option key={name} value={`saved:${name}`}>
                        {name}
                      </option>
                    ))}
                  </optgroup>
                </NativeSelect>
                <NativeSelect
                  label="Market"
                  data={[{ value: "", label: "All" }, "KOSPI", "KOSDAQ", "KONEX"]}
                  value={draft.market ?? ""}
                  onChange={({ target }) =>
                    change({ market: (target.value as Market) || undefined })
                  }
                />
                <TextInput
                  type="date"
                  label="Day (the latest if empty)"
                  max="9999-12-31"
                  value={draft.asOf ?? ""}
                  onChange={({ target }) => change({ asOf: target.value || undefined })}
                />
                <Checkbox
                  label="Only stocks that traded"
                  pb={8}
                  checked={draft.tradedOnly}
                  onChange={({ target }) => change({ tradedOnly: target.checked })}
                />
              </div>
              {draft.preset && (
                <Note>
                  {presets?.enumValues?.find(({ name }) => name === draft.preset)?.description}{" "}
                  Conditions that you add narrow it.
                </Note>
              )}
              {draft.kept && (
                <Note>
                  Stocks must also match this saved filter:{" "}
                  <Code>{JSON.stringify(draft.kept)}</Code>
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
        <Caution>Give each condition a number, such as 30, 1,500, 2.5b or 3조.</Caution>
      )}
    </>
  );
}
