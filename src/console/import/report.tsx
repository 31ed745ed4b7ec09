import { Badge } from "@mantine/core";
import type { ReactNode } from "react";
import type { FileReportFragment } from "../../sdk/index.ts";
import { Caution, Failure } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { Facts, Note } from "../components/panel.tsx";
import { number } from "../format.ts";
import { explain } from "../messages/explain.ts";
import { ServerMessage } from "../messages/server-message.tsx";
import { withFieldNames } from "./field-names.ts";
import { t } from "./texts.ts";

const SHOWN_REJECTIONS = 100;

interface Props {
  /** Absent when the request failed. */
  readonly report: FileReportFragment | undefined;
}

export function KindBadge({ report }: Props): ReactNode {
  const kind = report?.kind ?? "FAILED";
  const needsLook = report?.rejected || kind === "IGNORED";
  return (
    <Badge color={kind === "FAILED" ? "red" : needsLook ? "orange" : "teal"}>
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
        <Failure error={{ message: error }} rewrite={withFieldNames} />
      ) : (
        <Facts
          of={{
            [t("accepted")]: number(report.accepted),
            [t("rejected")]: number(rejected),
            [t("skipped")]: number(report.skipped),
            [t("duplicates")]: number(report.duplicates),
            [t("stored")]: number(report.stored),
            ...(basis && { [t("basis")]: t(`choice.${basis}`) }),
          }}
        />
      )}
      {warnings.map((message) => (
        <Caution key={message}>
          <ServerMessage of={{ message }} rewrite={withFieldNames} />
        </Caution>
      ))}
      {skips.map(({ count, reason }) => (
        <Note key={reason}>
          {t("skippedRows", { count, reason: explain({ message: reason }).text })}
        </Note>
      ))}
      <div className="capped">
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
