// The header, navigation and footer around every page.
import {
  Anchor,
  Button,
  Group,
  useComputedColorScheme,
  useMantineColorScheme,
} from "@mantine/core";
import { type ReactNode, useEffect, useRef } from "react";
import { Link, useLocation } from "wouter";
import type { ViewerQuery } from "../../sdk/index.ts";
import { switchKey } from "../api/client.ts";
import { currentLanguage, LANGUAGES } from "../i18n/language.ts";
import { chooseLanguage } from "../i18n/preference.ts";
import { StockSearch } from "../market/stock-search.tsx";
import { ErrorBoundary } from "./error-boundary.tsx";
import { t } from "./texts.ts";

const SECTIONS = [
  { name: "market", href: "/", pathPattern: /^\/($|stocks)/ },
  { name: "screener", href: "/screener", pathPattern: /^\/screener/ },
  { name: "pipelines", href: "/pipelines", pathPattern: /^\/pipelines/ },
  { name: "imaging", href: "/imaging", pathPattern: /^\/imaging/ },
  { name: "status", href: "/status", pathPattern: /^\/status/ },
] as const;

interface Props {
  readonly viewer: ViewerQuery | undefined;
  readonly children: ReactNode;
}

export function Layout({ viewer, children }: Props): ReactNode {
  const [path, navigate] = useLocation();
  const main = useRef<HTMLElement>(null);
  // The part of the path that identifies a page. The screener's subpaths all count as one page.
  const page = path
    .split("/")
    .slice(0, path.startsWith("/screener") ? 2 : 4)
    .join("/");
  const shownPage = useRef(page);
  // After navigation, the scroll position and the focus move to the top of the page.
  useEffect(() => {
    if (shownPage.current === page) return;
    shownPage.current = page;
    main.current?.focus({ preventScroll: true });
    scrollTo(0, 0);
  }, [page]);
  const keyName = viewer?.viewer.keyName;
  return (
    <>
      <header className="top-bar">
        <Link href="/" className="brand">
          Tickscan
        </Link>
        <nav aria-label={t("sections")}>
          {viewer &&
            SECTIONS.map(({ name, href, pathPattern }) => (
              <Link
                key={href}
                href={href}
                aria-current={pathPattern.test(path) ? "page" : undefined}
              >
                {t(`section.${name}`)}
              </Link>
            ))}
        </nav>
        {viewer?.market && viewer.viewer.scopes.includes("market:read") && (
          <search>
            <StockSearch
              placeholder={t("search")}
              onPick={({ code }) => navigate(`/stocks/${code}`)}
            />
          </search>
        )}
        <Group gap="xs" wrap="nowrap">
          {keyName && (
            <Button
              size="compact-sm"
              title={t("signedIn", { keyName })}
              onClick={() => switchKey()}
            >
              {t("signOut")}
            </Button>
          )}
          <LanguageButton />
          <ColorSchemeButton />
        </Group>
      </header>
      <main ref={main} tabIndex={-1} className="stack">
        <ErrorBoundary key={page}>{children}</ErrorBoundary>
      </main>
      <footer>
        <span>Tickscan {viewer?.version}</span>
        <Anchor inherit href="graphql">
          GraphiQL
        </Anchor>
        <Anchor inherit href="console/licenses.txt">
          {t("licences")}
        </Anchor>
        <span>
          TradingView Lightweight Charts™ Copyright (c) 2025 TradingView, Inc.{" "}
          <Anchor inherit href="https://www.tradingview.com/" rel="noreferrer">
            https://www.tradingview.com/
          </Anchor>
        </span>
      </footer>
    </>
  );
}

/** Names the other language in that language, for someone who cannot read the current one. */
function LanguageButton(): ReactNode {
  const other = currentLanguage() === "ko" ? "en" : "ko";
  return (
    <Button size="compact-sm" lang={other} onClick={() => chooseLanguage(other)}>
      {LANGUAGES[other]}
    </Button>
  );
}

function ColorSchemeButton(): ReactNode {
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme() === "dark" ? "light" : "dark";
  return (
    <Button
      size="compact-sm"
      aria-label={t(`scheme.${other}`)}
      onClick={() => setColorScheme(other)}
    >
      ◐
    </Button>
  );
}
