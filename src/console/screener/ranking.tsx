import { Button, CloseButton, NativeSelect } from "@mantine/core";
import type { ReactNode } from "react";
import type { OrderDirection } from "../../sdk/index.ts";
import { AmountInput } from "../components/amount-input.tsx";
import { Note } from "../components/panel.tsx";
import { DIRECTIONS, type Factor, MAX_FACTORS } from "./draft.ts";
import { MetricSelect } from "./metric-select.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

const NEW_FACTOR: Factor = { metric: "MARKET_CAP", direction: "ASC", weight: "1" };

/** The factors by which the matches are ranked. */
export function Ranking({ draft: { factors }, choices, onChange }: ScreenProps): ReactNode {
  // A sort order would hide the effect of the new ranking, so it is dropped.
  const rankBy = (next: readonly Factor[], editedField?: string): void =>
    onChange({ factors: next, orderBy: undefined }, editedField);
  return (
    <>
      {factors.map((factor, index) => {
        const change = (changed: Partial<Factor>, editedField?: string): void =>
          rankBy(factors.with(index, { ...factor, ...changed }), editedField);
        return (
          <fieldset
            // biome-ignore lint/suspicious/noArrayIndexKey: every field of a factor is controlled
            key={index}
            className="fields"
            aria-label={t("factor", { number: index + 1 })}
          >
            <MetricSelect
              label={t("rankBy")}
              choices={choices}
              value={factor.metric}
              onChange={(metric) => change({ metric })}
            />
            <NativeSelect
              aria-label={t("direction")}
              data={DIRECTIONS.map((value) => ({ value, label: t(`direction.${value}`) }))}
              value={factor.direction}
              onChange={({ target }) => change({ direction: target.value as OrderDirection })}
            />
            <AmountInput
              aria-label={t("weight")}
              w={110}
              leftSection={t("weight")}
              leftSectionWidth={60}
              leftSectionProps={{ style: { fontSize: 12 } }}
              value={factor.weight}
              onChange={(weight) => change({ weight }, `weight ${index}`)}
            />
            <CloseButton
              size={36}
              iconSize={18}
              aria-label={t("removeFactor")}
              onClick={() => rankBy(factors.toSpliced(index, 1))}
            />
          </fieldset>
        );
      })}
      <div className="fields">
        <Button
          disabled={factors.length >= MAX_FACTORS}
          onClick={() => rankBy([...factors, NEW_FACTOR])}
        >
          {t("addFactor")}
        </Button>
      </div>
      {factors.length > 1 && <Note>{t("rankingNote")}</Note>}
    </>
  );
}
