import { createContext, use } from "react";
import type { ViewerQuery } from "../../sdk/index.ts";

export type ModuleName = "market" | "imaging";
export type Scope = `${ModuleName}:${"read" | "write" | "admin"}`;

export const ViewerContext = createContext<ViewerQuery | undefined>(undefined);

export const useViewer = (): ViewerQuery => use(ViewerContext) as ViewerQuery;

/** Whether a subject is switched on, and open to this key. */
export function useReadable(subject: ModuleName): boolean {
  const { viewer, [subject]: isOn } = useViewer();
  return isOn !== null && viewer.scopes.includes(`${subject}:read`);
}

export const useScope = (scope: Scope): boolean => useViewer().viewer.scopes.includes(scope);
