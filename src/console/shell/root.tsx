import { createTheme, MantineProvider } from "@mantine/core";
import { QueryClientProvider } from "@tanstack/react-query";
import type { ReactNode } from "react";
import { useTranslation } from "react-i18next";
import { Router } from "wouter";
import { queryClient } from "../api/client.ts";
import { hashHref, useHashPath, useHashSearch } from "../hash-routing.ts";
import { i18n } from "../i18n/language.ts";
import { App } from "./app.tsx";
import { t } from "./texts.ts";

/** Gives the pages their theme, query cache and router. */
export function Root(): ReactNode {
  // A change of language renders everything again from here, so pages need no hook of their own.
  useTranslation("shell", { i18n });
  const theme = createTheme({
    components: {
      Badge: { defaultProps: { variant: "light", radius: "sm" } },
      Button: { defaultProps: { variant: "default" } },
      Modal: {
        defaultProps: { lockScroll: false, closeButtonProps: { "aria-label": t("close") } },
      },
    },
  });
  // The content security policy forbids style elements, so the theme's variables are set in
  // styles.css.
  return (
    <MantineProvider
      theme={theme}
      defaultColorScheme="auto"
      withCssVariables={false}
      withGlobalClasses={false}
    >
      <QueryClientProvider client={queryClient}>
        <Router hook={useHashPath} searchHook={useHashSearch} hrefs={hashHref}>
          <App />
        </Router>
      </QueryClientProvider>
    </MantineProvider>
  );
}
