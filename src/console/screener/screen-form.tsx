import { Code, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import {
  type RankFactor,
  SavedScreensDocument,
  type SavedScreensQuery,
  type ScreenFilter,
  type ScreenOrder,
  type ScreenPreset,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { Conditions } from "./conditions.tsx";
import { DayField } from "./day-field.tsx";
import { BLANK_DRAFT, type Draft, draftOf, factorOf, INITIAL_DRAFT } from "./draft.ts";
import { descriptionOf, labelOf } from "./labels.ts";
import { Ranking } from "./ranking.tsx";
import { SaveControls } from "./save-controls.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { StockFilters } from "./stock-filters.tsx";
import { t } from "./texts.ts";

/** The fields that are reset when a preset or a saved screen is chosen, unless it sets them. */
const RESET_FIELDS = {
  extraFilter: undefined,
  preset: undefined,
  savedName: undefined,
  orderBy: undefined,
};

function draftOfSaved(screen: SavedScreensQuery["savedScreens"][number]): Draft {
  const order = screen.orderBy as ScreenOrder | null;
  return {
    ...draftOf(screen.filter as ScreenFilter),
    savedName: screen.name,
    orderBy: order ? { metric: order.metric, direction: order.direction ?? "DESC" } : undefined,
    factors: ((screen.rankBy as RankFactor[] | null) ?? []).map(factorOf),
  };
}

/** The form for a screen's day, filters, conditions and ranking. `draft` is its state. */
export function ScreenForm(props: ScreenProps): ReactNode {
  const { draft, choices, onChange } = props;
  const saved = useApiQuery(SavedScreensDocument, {});
  const savedScreens = saved.data?.savedScreens ?? [];
  const savedNames = savedScreens.map(({ name }) => name);
  // A URL may come from another server, or name a screen that was deleted.
  const savedName = savedNames.find((name) => name === draft.savedName);

  function startFrom(choice: string): void {
    const screen = savedScreens.find(({ name }) => choice === `saved:${name}`);
    const unsaved = choice ? { ...BLANK_DRAFT, preset: choice as ScreenPreset } : INITIAL_DRAFT;
    onChange({ ...RESET_FIELDS, ...(screen ? draftOfSaved(screen) : unsaved) });
  }

  return (
    <Panel
      title={t("conditions")}
      headerRight={
        <SaveControls
          draft={{ ...draft, savedName }}
          existingNames={savedNames}
          onNameChange={(name) => onChange({ savedName: name })}
        />
      }
    >
      <ErrorAlert error={saved.error} onRetry={saved.reload} />
      <div className="fields">
        <NativeSelect
          label={t("startFrom")}
          w={250}
          value={draft.preset ?? (savedName ? `saved:${savedName}` : "")}
          onChange={({ target }) => startFrom(target.value)}
        >
          <option value="">{t("allStocks")}</option>
          <optgroup label={t("presets")}>
            {choices.presets.map(({ name }) => (
              <option key={name} value={name}>
                {labelOf(name)}
              </option>
            ))}
          </optgroup>
          <optgroup label={t("saved")}>
            {savedNames.map((name) => (
              <option key={name} value={`saved:${name}`}>
                {name}
              </option>
            ))}
          </optgroup>
        </NativeSelect>
        <DayField {...props} />
      </div>
      {draft.preset && (
        <Note>
          {descriptionOf(draft.preset, choices)} {t("narrowsPreset")}
        </Note>
      )}
      {draft.extraFilter && (
        <Note>
          {t("extraFilter")} <Code>{JSON.stringify(draft.extraFilter)}</Code>
        </Note>
      )}
      <StockFilters {...props} />
      <Conditions {...props} />
      <Ranking {...props} />
    </Panel>
  );
}
