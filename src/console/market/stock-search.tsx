import { Combobox, TextInput, useCombobox } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactNode, useEffect, useState } from "react";
import { useLocation } from "wouter";
import { StocksDocument } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";

interface Props {
  readonly label?: string;
  /** By default, it opens the stock's page. */
  readonly onPick?: (code: string) => void;
}

export function StockSearch({ label = "Search by code or name", onPick }: Props): ReactNode {
  const [, navigate] = useLocation();
  const [text, setText] = useState("");
  const [search] = useDebouncedValue(text.trim(), 120);
  const { data, error } = useData(
    StocksDocument,
    { filter: { search }, first: 10 },
    { enabled: search !== "" },
  );
  // Results for earlier text are hidden, so that Enter never picks one of them.
  const matches = search === text.trim() ? data?.stocks.nodes : undefined;
  const combobox = useCombobox();
  const { selectFirstOption } = combobox;
  useEffect(() => {
    if (matches) selectFirstOption();
  }, [matches, selectFirstOption]);
  return (
    <Combobox
      store={combobox}
      shadow="md"
      onOptionSubmit={(code) => {
        setText("");
        combobox.closeDropdown();
        if (onPick) {
          onPick(code);
        } else {
          navigate(`/stocks/${code}`);
        }
      }}
    >
      <Combobox.Target withExpandedAttribute>
        <TextInput
          className="search"
          role="combobox"
          aria-label={label}
          placeholder={label}
          value={text}
          onChange={({ target }) => {
            setText(target.value);
            combobox.openDropdown();
          }}
          onFocus={() => combobox.openDropdown()}
          onBlur={() => combobox.closeDropdown()}
        />
      </Combobox.Target>
      <Combobox.Dropdown hidden={text.trim() === ""}>
        <Combobox.Options>
          {matches?.map(({ code, name, market, simulated }) => (
            <Combobox.Option key={code} value={code} className="stock">
              <span lang="ko">{name}</span>{" "}
              <small>{[code, simulated ? "simulated" : market].filter(Boolean).join(" · ")}</small>
            </Combobox.Option>
          ))}
          {!matches?.length && (
            <Combobox.Empty>
              {error?.message ?? (matches ? "No listed stock matches." : "Searching…")}
            </Combobox.Empty>
          )}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
