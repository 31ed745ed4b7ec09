import { Combobox, TextInput, type TextInputProps, useCombobox } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type KeyboardEvent, type ReactNode, useEffect, useRef, useState } from "react";
import {
  type StockFragment,
  type StockNameFragment,
  StockSearchDocument,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { translateMessage } from "../messages/translate-message.ts";
import { marketName } from "./common.tsx";
import { t } from "./texts.ts";

const DEBOUNCE_MS = 120;
const DROPDOWN_WIDTH = 280;
/**
 * The `keyCode` of a key that an input method (IME) is handling. Safari gives no other sign of it.
 */
const IME_KEY_CODE = 229;

interface Props extends Pick<TextInputProps, "label" | "placeholder" | "required"> {
  /** Shown in the field until the user types again. */
  readonly picked?: StockNameFragment;
  readonly onPick: (stock: StockFragment) => void;
  readonly onType?: () => void;
}

/** Finds a stock by its name, its initial consonants (초성) or its code. Enter picks the best match. */
export function StockSearch({ picked, onPick, onType, ...field }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [text, setText] = useState("");
  // True from an Enter until the results for the typed text arrive.
  const [isEnterPending, setIsEnterPending] = useState(false);
  const typed = text.trim();
  const [debounced] = useDebouncedValue(typed, DEBOUNCE_MS);
  const search = isEnterPending ? typed : debounced;
  const { data, error } = useApiQuery(
    StockSearchDocument,
    { text: search },
    { enabled: search !== "" },
  );
  // Results for earlier text are hidden, so that Enter never picks one of them.
  const matches = search === typed ? data?.stockSearch : undefined;
  const combobox = useCombobox();

  function pick(stock: StockFragment | undefined): void {
    setIsEnterPending(false);
    if (!stock) return;
    setText("");
    combobox.closeDropdown();
    onPick(stock);
  }

  // biome-ignore lint/correctness/useExhaustiveDependencies: only an answer or an Enter may pick
  useEffect(() => {
    if (matches) combobox.selectFirstOption();
    if (isEnterPending && (matches || error)) pick(matches?.[0]);
  }, [matches, error, isEnterPending]);

  // A form must not be sent with text that is not yet a stock.
  const problem = field.required && !picked ? t("pickStock") : "";
  useEffect(() => input.current?.setCustomValidity(problem), [problem]);

  function onKeyDown(event: KeyboardEvent): void {
    const isComposingHangul = event.nativeEvent.isComposing || event.keyCode === IME_KEY_CODE;
    if (event.key !== "Enter" || isComposingHangul || typed === "") return;
    event.preventDefault();
    // The combobox itself handles Enter on a highlighted option.
    const isHighlighted =
      matches?.length && combobox.dropdownOpened && combobox.getSelectedOptionIndex() !== -1;
    if (isHighlighted) return;
    combobox.openDropdown();
    setIsEnterPending(true);
  }

  function onBlur(): void {
    combobox.closeDropdown();
    // Someone who types a whole code into a form and leaves the field has chosen that stock.
    if (field.required) pick(matches?.find(({ code, name }) => [code, name].includes(typed)));
  }

  return (
    <Combobox
      store={combobox}
      shadow="md"
      width={DROPDOWN_WIDTH}
      position="bottom-start"
      onOptionSubmit={(chosen) => pick(matches?.find(({ code }) => code === chosen))}
    >
      <Combobox.Target withExpandedAttribute>
        <TextInput
          {...field}
          ref={input}
          className="search"
          role="combobox"
          aria-label={field.label ? undefined : field.placeholder}
          enterKeyHint="search"
          spellCheck={false}
          value={picked ? [picked.name, picked.code].filter(Boolean).join(" ") : text}
          onChange={({ target }) => {
            setText(target.value);
            setIsEnterPending(false);
            onType?.();
            combobox.openDropdown();
          }}
          onKeyDown={onKeyDown}
          onFocus={({ target }) => {
            if (picked) target.select();
            combobox.openDropdown();
          }}
          onBlur={onBlur}
        />
      </Combobox.Target>
      <Combobox.Dropdown hidden={typed === ""}>
        <Combobox.Options>
          {matches?.map(({ code, name, market, simulated, listed }) => (
            <Combobox.Option key={code} value={code} className="stock">
              <span lang="ko">{name}</span>{" "}
              <small>
                {[
                  code,
                  simulated ? t("simulated") : market && marketName(market),
                  !listed && t("delisted"),
                ]
                  .filter(Boolean)
                  .join(" · ")}
              </small>
            </Combobox.Option>
          ))}
          {!matches?.length && (
            <Combobox.Empty>
              {error ? translateMessage(error).text : matches ? t("noMatch") : t("searching")}
            </Combobox.Empty>
          )}
        </Combobox.Options>
      </Combobox.Dropdown>
    </Combobox>
  );
}
