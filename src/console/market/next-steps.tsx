import { Anchor, Code, List } from "@mantine/core";
import type { ReactNode } from "react";
import { Link } from "wouter";
import { Note, Panel } from "../components/panel.tsx";
import { currentLanguage } from "../i18n/language.ts";
import { t, tWithTags } from "./texts.ts";

interface Props {
  readonly isSimulated: boolean;
  /** Whether the server has a key that can load history. */
  readonly canLoad: boolean;
}

/** Tells a newcomer how to get from a simulated or empty market to real prices. */
export function NextSteps({ isSimulated, canLoad }: Props): ReactNode {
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
        {canLoad && <List.Item>{t("stepLoad")}</List.Item>}
        <List.Item>{tWithTags("stepImport", tags)}</List.Item>
        {!canLoad && <List.Item>{tWithTags("stepKeys", tags)}</List.Item>}
      </List>
      <Note>{tWithTags("guide", tags)}</Note>
    </Panel>
  );
}
