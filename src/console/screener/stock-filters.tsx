import { Checkbox, MultiSelect } from "@mantine/core";
import type { ReactNode } from "react";
import { SectorsDocument } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { ErrorAlert } from "../components/query-result.tsx";
import { MARKETS, marketName } from "../market/common.tsx";
import { KINDS } from "./draft.ts";
import { DROPDOWN_PROPS } from "./metric-select.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

/** Narrows the screen being edited (`draft`) by market, kind, sector and whether a stock traded. */
export function StockFilters({ draft, onChange }: ScreenProps): ReactNode {
  const known = useApiQuery(SectorsDocument, {});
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
        notFoundText={sectors.size === 0 ? t("noSectors") : t("noSuchSector")}
        value={draft.sectors}
        onChange={(chosen) => onChange({ sectors: chosen })}
      />
      <Checkbox
        label={t("tradedOnly")}
        pb={8}
        checked={draft.tradedOnly}
        onChange={({ target }) => onChange({ tradedOnly: target.checked })}
      />
      <ErrorAlert error={known.error} onRetry={known.reload} />
    </div>
  );
}

interface ListProps<Name> {
  readonly label: string;
  readonly names: readonly Name[];
  readonly labelOf: (name: Name) => string;
  /** Makes the list searchable. It is shown when nothing is found. */
  readonly notFoundText?: string;
  readonly value: readonly Name[];
  readonly onChange: (value: Name[]) => void;
}

function ListField<Name extends string>({
  label,
  names,
  labelOf,
  notFoundText,
  value,
  onChange,
}: ListProps<Name>): ReactNode {
  return (
    <MultiSelect
      {...DROPDOWN_PROPS}
      label={label}
      flex="1 1 140px"
      maw={360}
      placeholder={value.length === 0 ? t("all") : undefined}
      searchable={notFoundText !== undefined}
      nothingFoundMessage={notFoundText}
      data={names.map((name) => ({ value: name, label: labelOf(name) }))}
      value={[...value]}
      onChange={(chosen) => onChange(chosen as Name[])}
    />
  );
}
