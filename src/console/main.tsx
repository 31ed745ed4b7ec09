import { createTheme, MantineProvider } from "@mantine/core";
import { QueryClientProvider } from "@tanstack/react-query";
import { createRoot } from "react-dom/client";
import { Router } from "wouter";
import { useHashLocation } from "wouter/use-hash-location";
import { queries } from "./api/client.ts";
import { App } from "./shell/app.tsx";

const theme = createTheme({
  components: {
    Badge: { defaultProps: { variant: "light", radius: "sm" } },
    Button: { defaultProps: { variant: "default" } },
    Modal: { defaultProps: { lockScroll: false, closeButtonProps: { "aria-label": "Close" } } },
  },
});

// The content security policy forbids style elements, so the theme's variables are set in
// styles.css.
createRoot(document.getElementById("root") as HTMLElement).render(
  <MantineProvider
    theme={theme}
    defaultColorScheme="auto"
    withCssVariables={false}
    withGlobalClasses={false}
  >
    <QueryClientProvider client={queries}>
      <Router hook={useHashLocation}>
        <App />
      </Router>
    </QueryClientProvider>
  </MantineProvider>,
);
