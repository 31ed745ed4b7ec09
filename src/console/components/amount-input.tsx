import { TextInput, type TextInputProps } from "@mantine/core";
import { type ReactNode, useEffect, useRef, useState } from "react";
import { formatExact } from "../format.ts";
import { parseAmount } from "../parse-amount.ts";
import { t } from "./texts.ts";

interface Props extends Omit<TextInputProps, "value" | "onChange" | "error"> {
  /** The text as it was typed. `parseAmount` gives its number. */
  readonly value: string;
  readonly onChange: (text: string) => void;
  /** The unit that may be typed after the number. The default is 원. */
  readonly unit?: string;
}

/**
 * The field for every number. It shows how it read a text such as `5천억`, and stops its form from
 * being sent while the text cannot be read.
 */
export function AmountInput({ value, onChange, unit, onBlur, ...field }: Props): ReactNode {
  const input = useRef<HTMLInputElement>(null);
  const [isTyping, setIsTyping] = useState(false);
  const amount = parseAmount(value, unit);
  const problem = amount === undefined && value.trim() !== "" ? t("unreadableAmount") : "";
  useEffect(() => input.current?.setCustomValidity(problem), [problem]);
  const hasUnit = /[^\d\s,.+-]/.test(value);
  return (
    <TextInput
      {...field}
      ref={input}
      className="amount"
      autoComplete="off"
      value={value}
      // A half-typed amount is often invalid, so the error is shown only when the typing ends.
      error={problem !== "" && (isTyping || t("notAnAmount"))}
      title={problem || undefined}
      description={amount !== undefined && hasUnit && `= ${formatExact(amount)}`}
      inputWrapperOrder={["label", "input", "description", "error"]}
      onChange={({ target }) => {
        setIsTyping(true);
        onChange(target.value);
      }}
      onBlur={(event) => {
        setIsTyping(false);
        onBlur?.(event);
      }}
    />
  );
}
