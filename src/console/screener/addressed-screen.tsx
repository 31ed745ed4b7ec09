import { Alert, Button, Code } from "@mantine/core";
import { type ReactNode, useEffect, useRef } from "react";
import { Redirect, useLocation } from "wouter";
import {
  LatestScreenDayDocument,
  ScreenChoicesDocument,
  ScreenMetricsDocument,
  type ScreenPreset,
} from "../../sdk/index.ts";
import { useHashSearch } from "../address.ts";
import { useData } from "../api/requests.ts";
import { SETTING_NAMES } from "../backtest/settings.ts";
import { Answer } from "../components/answer.tsx";
import { MARKETS } from "../market/marks.tsx";
import { type ChangeDraft, type Draft, FIRST_DRAFT } from "./draft.ts";
import type { Choices } from "./labels.ts";
import { parametersOf, readAddress } from "./screen-address.ts";
import { t } from "./texts.ts";

const LAST_SCREEN_ITEM = "tickscan.lastScreen";
const MAX_QUOTED_LENGTH = 120;

export interface ScreenProps {
  readonly draft: Draft;
  readonly choices: Choices;
  readonly onChange: ChangeDraft;
}

type Content = (props: ScreenProps) => ReactNode;

/** A colon needs no escape in an address, and is easier to read without one. */
const searchOf = (parameters: URLSearchParams): string =>
  `?${parameters.toString().replaceAll("%3A", ":")}`;

/** The last day that a screen can use. Undefined while it is loading, and null without history. */
export const useLatestDay = (): string | null | undefined =>
  useData(LatestScreenDayDocument, {}).data?.screen.asOf;

/** Gives `Content` the screen that is in the address, and writes its changes back there. */
export function AddressedScreen({ Content }: { readonly Content: Content }): ReactNode {
  const described = useData(ScreenMetricsDocument, {});
  const named = useData(ScreenChoicesDocument, {});
  const [path] = useLocation();
  // Wouter's `useSearch` decodes the text once too often, which would change a typed `%`.
  const search = useHashSearch();
  if (search === "") {
    const last = sessionStorage.getItem(LAST_SCREEN_ITEM) ?? searchOf(parametersOf(FIRST_DRAFT));
    return <Redirect to={path + last} replace />;
  }
  return (
    <Answer of={described}>
      {({ screenMetrics }) => (
        <Answer of={named}>
          {({ presets }) => (
            <Reader
              Content={Content}
              choices={{ metrics: screenMetrics, presets: presets?.enumValues ?? [] }}
            />
          )}
        </Answer>
      )}
    </Answer>
  );
}

function Reader({
  Content,
  choices,
}: {
  readonly Content: Content;
  readonly choices: Choices;
}): ReactNode {
  const [path, navigate] = useLocation();
  const search = useHashSearch();
  const parameters = new URLSearchParams(search);
  const read = readAddress(parameters, {
    metrics: choices.metrics.map(({ metric }) => metric),
    presets: choices.presets.map(({ name }) => name as ScreenPreset),
    markets: MARKETS,
    otherParameters: SETTING_NAMES,
  });
  const isReadable = "draft" in read;
  useEffect(() => {
    if (isReadable && search !== "") sessionStorage.setItem(LAST_SCREEN_ITEM, search);
  }, [isReadable, search]);
  const lastChange = useRef<{ typedField?: string; search: string }>(undefined);

  if (!isReadable) {
    return (
      <Alert color="red" title={t("badAddress")} p="sm">
        {t("badParameter")} <Code>{read.unreadable.slice(0, MAX_QUOTED_LENGTH)}</Code>
        <Button
          size="compact-xs"
          ml="sm"
          onClick={() => navigate(`/screener${searchOf(parametersOf(FIRST_DRAFT))}`)}
        >
          {t("startOver")}
        </Button>
      </Alert>
    );
  }

  const change: ChangeDraft = (changed, typedField) => {
    const next = parametersOf({ ...read.draft, ...changed });
    for (const [name, value] of parameters) {
      if (SETTING_NAMES.some((setting) => setting === name)) next.set(name, value);
    }
    const last = lastChange.current;
    const isStillTyping = !!typedField && last?.typedField === typedField && last.search === search;
    lastChange.current = { typedField, search: searchOf(next) };
    navigate(path + searchOf(next), { replace: isStillTyping });
  };
  return <Content draft={read.draft} choices={choices} onChange={change} />;
}
