import { Alert, Button, Code } from "@mantine/core";
import { type ReactNode, useEffect, useRef } from "react";
import { Redirect, useLocation } from "wouter";
import {
  LatestScreenDayDocument,
  ScreenChoicesDocument,
  ScreenMetricsDocument,
  type ScreenPreset,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { SETTING_NAMES } from "../backtest/settings.ts";
import { QueryResult } from "../components/query-result.tsx";
import { useHashSearch } from "../hash-routing.ts";
import { MARKETS } from "../market/common.tsx";
import { type Draft, type DraftChangeHandler, INITIAL_DRAFT } from "./draft.ts";
import type { Choices } from "./labels.ts";
import { parametersOf, readScreenUrl } from "./screen-url.ts";
import { t } from "./texts.ts";

const LAST_SCREEN_STORAGE_NAME = "tickscan.lastScreen";
const MAX_QUOTED_LENGTH = 120;

export interface ScreenProps {
  readonly draft: Draft;
  readonly choices: Choices;
  readonly onChange: DraftChangeHandler;
}

type Content = (props: ScreenProps) => ReactNode;

/** A colon needs no escape in a URL, and is easier to read without one. */
const searchOf = (parameters: URLSearchParams): string =>
  `?${parameters.toString().replaceAll("%3A", ":")}`;

/** The last day that a screen can use. Undefined while it is loading, and null without history. */
export const useLatestDay = (): string | null | undefined =>
  useApiQuery(LatestScreenDayDocument, {}).data?.screen.asOf;

/** Gives `Content` the screen that is in the URL, and writes its changes back there. */
export function ScreenFromUrl({ Content }: { readonly Content: Content }): ReactNode {
  const metricsQuery = useApiQuery(ScreenMetricsDocument, {});
  const presetsQuery = useApiQuery(ScreenChoicesDocument, {});
  const [path] = useLocation();
  // Wouter's `useSearch` decodes the text once too often, which would change a typed `%`.
  const search = useHashSearch();
  if (search === "") {
    const last =
      sessionStorage.getItem(LAST_SCREEN_STORAGE_NAME) ?? searchOf(parametersOf(INITIAL_DRAFT));
    return <Redirect to={path + last} replace />;
  }
  return (
    <QueryResult query={metricsQuery}>
      {({ screenMetrics }) => (
        <QueryResult query={presetsQuery}>
          {({ presets }) => (
            <UrlReader
              Content={Content}
              choices={{ metrics: screenMetrics, presets: presets?.enumValues ?? [] }}
            />
          )}
        </QueryResult>
      )}
    </QueryResult>
  );
}

function UrlReader({
  Content,
  choices,
}: {
  readonly Content: Content;
  readonly choices: Choices;
}): ReactNode {
  const [path, navigate] = useLocation();
  const search = useHashSearch();
  const parameters = new URLSearchParams(search);
  const parsed = readScreenUrl(parameters, {
    metrics: choices.metrics.map(({ metric }) => metric),
    presets: choices.presets.map(({ name }) => name as ScreenPreset),
    markets: MARKETS,
    // The backtest's settings share the URL with the screen.
    otherParameters: SETTING_NAMES,
  });
  const isReadable = "draft" in parsed;
  useEffect(() => {
    if (isReadable && search !== "") sessionStorage.setItem(LAST_SCREEN_STORAGE_NAME, search);
  }, [isReadable, search]);
  const lastChange = useRef<{ editedField?: string; search: string }>(undefined);

  if (!isReadable) {
    return (
      <Alert color="red" title={t("badAddress")} p="sm">
        {t("badParameter")} <Code>{parsed.unreadable.slice(0, MAX_QUOTED_LENGTH)}</Code>
        <Button
          size="compact-xs"
          ml="sm"
          onClick={() => navigate(`/screener${searchOf(parametersOf(INITIAL_DRAFT))}`)}
        >
          {t("startOver")}
        </Button>
      </Alert>
    );
  }

  const change: DraftChangeHandler = (changed, editedField) => {
    const next = parametersOf({ ...parsed.draft, ...changed });
    for (const [name, value] of parameters) {
      if (SETTING_NAMES.some((setting) => setting === name)) next.set(name, value);
    }
    const last = lastChange.current;
    const isStillTyping =
      !!editedField && last?.editedField === editedField && last.search === search;
    lastChange.current = { editedField, search: searchOf(next) };
    navigate(path + searchOf(next), { replace: isStillTyping });
  };
  return <Content draft={parsed.draft} choices={choices} onChange={change} />;
}
