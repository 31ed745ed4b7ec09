import { createRoot } from "react-dom/client";
import { restoreLanguage } from "./i18n/preference.ts";
import { Root } from "./shell/root.tsx";

restoreLanguage();
createRoot(document.getElementById("root") as HTMLElement).render(<Root />);
