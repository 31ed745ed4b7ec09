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
import { useData } from "../api/requests.ts";
import { Failure } from "../components/answer.tsx";
import { Note, Panel } from "../components/panel.tsx";
import type { ScreenProps } from "./addressed-screen.tsx";
import { Conditions } from "./conditions.tsx";
import { DayField } from "./day-field.tsx";
import { BLANK, type Draft, draftOf, FIRST_DRAFT, factorOf } from "./draft.ts";
import { descriptionOf, labelOf } from "./labels.ts";
import { Ranking } from "./ranking.tsx";
import { SaveControls } from "./save-controls.tsx";
import { StockFilters } from "./stock-filters.tsx";
import { t } from "./texts.ts";

/** The fields that are reset when a preset or a saved screen is chosen, unless it sets them. */
const CLEARED = { kept: undefined, preset: undefined, savedName: undefined, orderBy: undefined };

function draftOfSaved(screen: SavedScreensQuery["savedScreens"][number]): Draft {
  const order = screen.orderBy as ScreenOrder | null;
  return {
    ...draftOf(screen.filter as ScreenFilter),
    savedName: screen.name,
    orderBy: order ? { metric: order.metric, direction: order.direction ?? "DESC" } : undefined,
    factors: ((screen.rankBy as RankFactor[] | null) ?? []).map(factorOf),
  };
}

/** Everything that defines a screen. */
export function ScreenForm(props: ScreenProps): ReactNode {
  const { draft, choices, onChange } = props;
  const saved = useData(SavedScreensDocument, {});
  const savedScreens = saved.data?.savedScreens ?? [];
  const savedNames = savedScreens.map(({ name }) => name);
  // An address may come from another server, or name a screen that was deleted.
  const savedName = savedNames.find((name) => name === draft.savedName);

  function startFrom(choice: string): void {
    const screen = savedScreens.find(({ name }) => choice === `saved:${name}`);
    const unsaved = choice ? { ...BLANK, preset: choice as ScreenPreset } : FIRST_DRAFT;
    onChange({ ...CLEARED, ...(screen ? draftOfSaved(screen) : unsaved) });
  }

  return (
    <Panel
      title={t("conditions")}
      aside={
        <SaveControls
          draft={{ ...draft, savedName }}
          taken={savedNames}
          onNamed={(name) => onChange({ savedName: name })}
        />
      }
    >
      <Failure error={saved.error} onRetry={saved.reload} />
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
      {draft.kept && (
        <Note>
          {t("keptFilter")} <Code>{JSON.stringify(draft.kept)}</Code>
        </Note>
      )}
      <StockFilters {...props} />
      <Conditions {...props} />
      <Ranking {...props} />
    </Panel>
  );
}
