import { createContext, use } from "react";
import type { ViewerQuery } from "../../sdk/index.ts";

export type Subject = "market" | "imaging";
export type Scope = `${Subject}:${"read" | "write" | "admin"}`;

export const ViewerContext = createContext<ViewerQuery | undefined>(undefined);

export const useViewer = (): ViewerQuery => use(ViewerContext) as ViewerQuery;

export const useScope = (scope: Scope): boolean => useViewer().viewer.scopes.includes(scope);
