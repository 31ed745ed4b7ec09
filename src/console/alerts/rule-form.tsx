import { NativeSelect, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  AlertCreateDocument,
  type AlertKind,
  type AlertRepeat,
  SavedScreensDocument,
  type StockNameFragment,
} from "../../sdk/index.ts";
import { useApiMutation, useApiQuery } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { AmountInput } from "../components/amount-input.tsx";
import { Form } from "../components/form.tsx";
import { ErrorAlert } from "../components/query-result.tsx";
import { StockSearch } from "../market/stock-search.tsx";
import { parseAmount } from "../parse-amount.ts";
import { t } from "./texts.ts";

/** The kinds of rule that watch one stock, each with the unit that may follow its threshold. */
const UNITS = { PRICE_ABOVE: "원", PRICE_BELOW: "원", CHANGE_PERCENT: "%", VOLUME_SPIKE: "배" };
const STOCK_KINDS = Object.keys(UNITS) as (keyof typeof UNITS)[];
const REPEATS: readonly AlertRepeat[] = ["ONCE", "ONCE_A_DAY", "EVERY_CROSSING"];

interface Props {
  /** When it is given, the form is for this stock alone. */
  readonly stock?: StockNameFragment;
  readonly onCreated?: () => void;
}

/** The form that makes an alert rule. */
export function RuleForm({ stock: fixedStock, onCreated }: Props): ReactNode {
  const [kind, setKind] = useState<AlertKind>("PRICE_ABOVE");
  const [stock, setStock] = useState(fixedStock);
  const [threshold, setThreshold] = useState("");
  const create = useApiMutation(AlertCreateDocument, () => {
    setThreshold("");
    onCreated?.();
  });
  const kinds: AlertKind[] = fixedStock ? STOCK_KINDS : [...STOCK_KINDS, "SCREEN_ENTRY"];
  return (
    <>
      <Form
        layout={fixedStock ? "stack" : "fields"}
        onSubmit={(field) =>
          create.mutate({
            kind,
            ...(kind === "SCREEN_ENTRY"
              ? { screen: field("screen") }
              : { code: stock?.code, threshold: parseAmount(threshold, UNITS[kind]) }),
            note: field("note"),
            repeat: field("repeat") as AlertRepeat,
          })
        }
      >
        <NativeSelect
          label={t("fireWhen")}
          data={kinds.map((value) => ({ value, label: t(`kind.${value}`) }))}
          value={kind}
          onChange={({ target }) => setKind(target.value as AlertKind)}
        />
        {kind === "SCREEN_ENTRY" ? (
          <ScreenSelect />
        ) : (
          <>
            {!fixedStock && (
              <StockSearch
                label={t("stock")}
                placeholder={t("stockHint")}
                required
                picked={stock}
                onPick={setStock}
                onType={() => setStock(undefined)}
              />
            )}
            <AmountInput
              label={t(`threshold.${kind}`)}
              placeholder={t(`example.${kind}`)}
              unit={UNITS[kind]}
              required
              data-autofocus
              value={threshold}
              onChange={setThreshold}
            />
          </>
        )}
        <NativeSelect
          name="repeat"
          label={t("howOften")}
          data={REPEATS.map((value) => ({ value, label: t(`repeat.${value}`) }))}
          defaultValue="ONCE_A_DAY"
        />
        <TextInput
          name="note"
          label={t("note")}
          maxLength={500}
          flex={fixedStock ? undefined : "1 1 160px"}
        />
        <ActionButton
          requiredScope="market:write"
          type="submit"
          variant="filled"
          loading={create.isPending}
        >
          {t("addRule")}
        </ActionButton>
      </Form>
      <ErrorAlert error={create.error} />
    </>
  );
}

function ScreenSelect(): ReactNode {
  const names =
    useApiQuery(SavedScreensDocument, {}).data?.savedScreens.map(({ name }) => name) ?? [];
  return (
    <NativeSelect
      name="screen"
      label={t("savedScreen")}
      data={names.length > 0 ? names : [{ value: "", label: t("saveScreenFirst") }]}
      required
    />
  );
}
