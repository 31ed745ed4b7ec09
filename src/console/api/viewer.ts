import { createContext, use } from "react";
import type { ViewerQuery } from "../../sdk/index.ts";

export type ModuleName = "market" | "imaging";
export type Scope = `${ModuleName}:${"read" | "write" | "admin"}`;

export const ViewerContext = createContext<ViewerQuery | undefined>(undefined);

export const useViewer = (): ViewerQuery => use(ViewerContext) as ViewerQuery;

/** Whether a module is enabled and this key may read it. */
export function useReadable(module: ModuleName): boolean {
  const { viewer, [module]: isOn } = useViewer();
  return isOn !== null && viewer.scopes.includes(`${module}:read`);
}

export const useScope = (scope: Scope): boolean => useViewer().viewer.scopes.includes(scope);
