import { Alert, Button, Center, Loader } from "@mantine/core";
import type { ReactNode } from "react";
import type { Warning } from "../../sdk/index.ts";
import type { QueryState } from "../api/requests.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import type { Problem } from "../messages/translate-message.ts";
import { t } from "./texts.ts";

interface ErrorAlertProps {
  readonly error: Problem | null | undefined;
  readonly title?: string;
  readonly onRetry?: () => void;
  /** Changes the message's text before it is shown. */
  readonly rewrite?: (message: string) => string;
}

export function ErrorAlert({ error, title, onRetry, rewrite }: ErrorAlertProps): ReactNode {
  if (!error) return null;
  return (
    <Alert color="red" title={title} p="sm">
      <ServerMessage of={error} rewrite={rewrite} />
      {onRetry && (
        <Button size="compact-xs" ml="sm" onClick={onRetry}>
          {t("tryAgain")}
        </Button>
      )}
    </Alert>
  );
}

export function WarningAlert({ children }: { readonly children: ReactNode }): ReactNode {
  return (
    <Alert color="yellow" role="status" p="sm">
      {children}
    </Alert>
  );
}

export function Warnings({ of = [] }: { readonly of: readonly Warning[] | undefined }): ReactNode {
  const distinct = new Map(of.map((warning) => [warning.message, warning]));
  return [...distinct.values()].map((warning) => (
    <WarningAlert key={warning.message}>
      <ServerMessage of={warning} />
    </WarningAlert>
  ));
}

interface QueryResultProps<Data> {
  readonly query: QueryState<Data>;
  readonly children: (data: Data) => ReactNode;
}

/**
 * Shows a query's data, loading state, error and warnings. Every query uses it, so that no error or
 * warning is hidden.
 */
export function QueryResult<Data>({
  query: { data, warnings, error, reload },
  children,
}: QueryResultProps<Data>): ReactNode {
  return (
    <>
      <ErrorAlert error={error} title={data && t("outOfDate")} onRetry={reload} />
      <Warnings of={warnings} />
      {data
        ? children(data)
        : !error && (
            <Center py="xl">
              <Loader size="sm" color="gray" role="progressbar" aria-label={t("loading")} />
            </Center>
          )}
    </>
  );
}
