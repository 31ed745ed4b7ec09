import { Anchor, Code, List } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { Note, Panel } from "../components/panel.tsx";
import { currentLanguage } from "../i18n/language.ts";
import { rich, t } from "./texts.ts";

/** Tells a newcomer how to get from a simulated or empty market to real prices. */
export function NextSteps({ isSimulated }: { readonly isSimulated: boolean }): ReactNode {
  const tags = {
    code: <Code />,
    guide: (
      <Anchor inherit href={`console/getting-started.${currentLanguage()}.txt`} target="_blank" />
    ),
    import: <Anchor inherit component={Link} href="/screener/import" />,
  };
  return (
    <Panel title={isSimulated ? t("simulatedTitle") : t("emptyTitle")}>
      <List size="sm" spacing={4}>
        <List.Item>{rich("stepImport", tags)}</List.Item>
        <List.Item>{rich("stepKeys", tags)}</List.Item>
      </List>
      <Note>{rich("guide", tags)}</Note>
    </Panel>
  );
}
