// The viewer is the current user: the API key's name and its scopes (permissions).
import { createContext, use } from "react";
import type { ViewerQuery } from "../../sdk/index.ts";

export type ModuleName = "market" | "imaging";
export type Scope = `${ModuleName}:${"read" | "write" | "admin"}`;

export const ViewerContext = createContext<ViewerQuery | undefined>(undefined);

export const useViewer = (): ViewerQuery => use(ViewerContext) as ViewerQuery;

/** Whether a module is enabled and this key may read it. */
export function useCanRead(module: ModuleName): boolean {
  const { viewer, [module]: moduleInfo } = useViewer();
  return moduleInfo !== null && viewer.scopes.includes(`${module}:read`);
}

export const useHasScope = (scope: Scope): boolean => useViewer().viewer.scopes.includes(scope);
