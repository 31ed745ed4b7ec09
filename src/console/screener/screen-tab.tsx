import type { ReactNode } from "react";
import { Caution } from "../components/answer.tsx";
import type { ScreenProps } from "./addressed-screen.tsx";
import { definitionOf } from "./draft.ts";
import { Matches } from "./matches.tsx";
import { ScreenForm } from "./screen-form.tsx";
import { t } from "./texts.ts";

export function ScreenTab(props: ScreenProps): ReactNode {
  const definition = definitionOf(props.draft);
  return (
    <>
      <ScreenForm {...props} />
      {definition ? (
        <Matches {...props} definition={definition} />
      ) : (
        <Caution>{t("needsNumber")}</Caution>
      )}
    </>
  );
}
