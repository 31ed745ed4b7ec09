import type { ReactNode } from "react";
import { WarningAlert } from "../components/query-result.tsx";
import { definitionOf } from "./draft.ts";
import { Matches } from "./matches.tsx";
import { ScreenForm } from "./screen-form.tsx";
import type { ScreenProps } from "./screen-from-url.tsx";
import { t } from "./texts.ts";

/** The screener's form, and the stocks that match it. `draft` is the form's state. */
export function ScreenTab(props: ScreenProps): ReactNode {
  const definition = definitionOf(props.draft);
  return (
    <>
      <ScreenForm {...props} />
      {definition ? (
        <Matches {...props} definition={definition} />
      ) : (
        <WarningAlert>{t("needsNumber")}</WarningAlert>
      )}
    </>
  );
}
