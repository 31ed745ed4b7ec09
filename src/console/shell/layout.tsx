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
import { ErrorBoundary } from "./error-boundary.tsx";

const SECTIONS = [
  { title: "Market", href: "/", covers: /^\/($|stocks)/ },
  { title: "Screener", href: "/screener", covers: /^\/screener/ },
  { title: "Pipelines", href: "/pipelines", covers: /^\/pipelines/ },
  { title: "Imaging", href: "/imaging", covers: /^\/imaging/ },
  { title: "Status", href: "/status", covers: /^\/status/ },
];

interface Props {
  readonly viewer: ViewerQuery | undefined;
  readonly children: ReactNode;
}

export function Layout({ viewer, children }: Props): ReactNode {
  const [path] = useLocation();
  const main = useRef<HTMLElement>(null);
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
      <header className="top">
        <Link href="/" className="brand">
          Tickscan
        </Link>
        <nav aria-label="Sections">
          {viewer &&
            SECTIONS.map(({ title, href, covers }) => (
              <Link key={href} href={href} aria-current={covers.test(path) ? "page" : undefined}>
                {title}
              </Link>
            ))}
        </nav>
        <Group gap="xs" wrap="nowrap">
          {keyName && (
            <Button
              size="compact-sm"
              title={`Signed in with the key “${keyName}”`}
              onClick={() => switchKey()}
            >
              Sign out
            </Button>
          )}
          <SchemeButton />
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
          Licences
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

function SchemeButton(): ReactNode {
  const { setColorScheme } = useMantineColorScheme({ keepTransitions: true });
  const other = useComputedColorScheme() === "dark" ? "light" : "dark";
  return (
    <Button
      size="compact-sm"
      aria-label={`Switch to ${other} colours`}
      onClick={() => setColorScheme(other)}
    >
      ◐
    </Button>
  );
}
