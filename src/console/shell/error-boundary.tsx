import { Component, type ReactNode } from "react";
import { ErrorAlert } from "../components/query-result.tsx";
import { t } from "./texts.ts";

/** An error boundary. Without it, an error in one page would blank the whole console. */
export class ErrorBoundary extends Component<{ readonly children: ReactNode }, { error?: Error }> {
  override state: { error?: Error } = {};

  static getDerivedStateFromError(error: Error): { error: Error } {
    return { error };
  }

  override render(): ReactNode {
    const { error } = this.state;
    if (!error) return this.props.children;
    return <ErrorAlert title={t("cannotDraw")} error={error} onRetry={() => location.reload()} />;
  }
}
