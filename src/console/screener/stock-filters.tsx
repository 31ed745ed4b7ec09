import { Checkbox, MultiSelect } from "@mantine/core";
import type { ReactNode } from "react";
import { SectorsDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Failure } from "../components/answer.tsx";
import { MARKETS, marketName } from "../market/marks.tsx";
import type { ScreenProps } from "./addressed-screen.tsx";
import { KINDS } from "./draft.ts";
import { DROPDOWN } from "./metric-select.tsx";
import { t } from "./texts.ts";

/** Narrows a screen by market, kind, sector and trading. */
export function StockFilters({ draft, onChange }: ScreenProps): ReactNode {
  const known = useData(SectorsDocument, {});
  const sectors = new Set([
    ...(known.data?.sectors ?? []).map(({ name }) => name),
    ...draft.sectors,
  ]);
  return (
    <div className="fields">
      <ListField
        label={t("market")}
        names={MARKETS}
        labelOf={marketName}
        value={draft.markets}
        onChange={(markets) => onChange({ markets })}
      />
      <ListField
        label={t("kinds")}
        names={KINDS}
        labelOf={(kind) => t(`kind.${kind}`)}
        value={draft.kinds}
        onChange={(kinds) => onChange({ kinds })}
      />
      <ListField
        label={t("sectors")}
        names={[...sectors]}
        labelOf={(name) => name}
        whenEmpty={sectors.size === 0 ? t("noSectors") : t("noSuchSector")}
        value={draft.sectors}
        onChange={(chosen) => onChange({ sectors: chosen })}
      />
      <Checkbox
        label={t("tradedOnly")}
        pb={8}
        checked={draft.tradedOnly}
        onChange={({ target }) => onChange({ tradedOnly: target.checked })}
      />
      <Failure error={known.error} onRetry={known.reload} />
    </div>
  );
}

interface ListProps<Name> {
  readonly label: string;
  readonly names: readonly Name[];
  readonly labelOf: (name: Name) => string;
  /** Makes the list searchable. It is shown when nothing is found. */
  readonly whenEmpty?: string;
  readonly value: readonly Name[];
  readonly onChange: (value: Name[]) => void;
}

function ListField<Name extends string>({
  label,
  names,
  labelOf,
  whenEmpty,
  value,
  onChange,
}: ListProps<Name>): ReactNode {
  return (
    <MultiSelect
      {...DROPDOWN}
      label={label}
      flex="1 1 140px"
      maw={360}
      placeholder={value.length === 0 ? t("all") : undefined}
      searchable={whenEmpty !== undefined}
      nothingFoundMessage={whenEmpty}
      data={names.map((name) => ({ value: name, label: labelOf(name) }))}
      value={[...value]}
      onChange={(chosen) => onChange(chosen as Name[])}
    />
  );
}
