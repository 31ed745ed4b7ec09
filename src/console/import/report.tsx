import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import type { FileReportFragment } from "../../sdk/index.ts";
import { DataTable } from "../components/data-table.tsx";
import { LabeledValues, Note } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { formatNumber } from "../format.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import { translateMessage } from "../messages/translate-message.ts";
import { withFieldNames } from "./field-names.ts";
import { t } from "./texts.ts";

const SHOWN_REJECTIONS = 100;

interface Props {
  /** Absent when the request failed. */
  readonly report: FileReportFragment | undefined;
}

export function KindBadge({ report }: Props): ReactNode {
  const kind = report?.kind ?? "FAILED";
  const needsAttention = report?.rejected || kind === "IGNORED";
  return (
    <Badge color={kind === "FAILED" ? "red" : needsAttention ? "orange" : "teal"}>
      {t(`kind.${kind}`)}
    </Badge>
  );
}

/** Shows the server's report on one imported file: its row counts, warnings and rejected rows. */
export function Report({ report }: { readonly report: FileReportFragment }): ReactNode {
  const { basis, error, warnings, rejected, rejections, skips } = report;
  return (
    <>
      {error ? (
        <ErrorAlert error={{ message: error }} rewrite={withFieldNames} />
      ) : (
        <LabeledValues
          values={{
            [t("accepted")]: formatNumber(report.accepted),
            [t("rejected")]: formatNumber(rejected),
            [t("skipped")]: formatNumber(report.skipped),
            [t("duplicates")]: formatNumber(report.duplicates),
            [t("stored")]: formatNumber(report.stored),
            ...(basis && { [t("basis")]: t(`choice.${basis}`) }),
          }}
        />
      )}
      {warnings.map((message) => (
        <WarningAlert key={message}>
          <ServerMessage of={{ message }} rewrite={withFieldNames} />
        </WarningAlert>
      ))}
      {skips.map(({ count, reason }) => (
        <Note key={reason}>
          {t("skippedRows", { count, reason: translateMessage({ message: reason }).text })}
        </Note>
      ))}
      <div className="scroll-y">
        <DataTable
          rows={rejections.slice(0, SHOWN_REJECTIONS)}
          columns={[
            { title: t("line"), cell: ({ line }) => line },
            {
              title: t("whyRejected"),
              kind: "prose",
              cell: ({ reason }) => <ServerMessage of={{ message: reason }} />,
            },
          ]}
        />
      </div>
      {rejected > SHOWN_REJECTIONS && (
        <Note>{t("firstRejections", { shown: SHOWN_REJECTIONS, all: rejected })}</Note>
      )}
    </>
  );
}
