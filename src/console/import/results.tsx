import { Button, Progress } from "@mantine/core";
import { type ReactNode, useState } from "react";
import type { FileReportFragment } from "../../sdk/index.ts";
import { ActionButton } from "../components/action-button.tsx";
import { LabeledValues, Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, WarningAlert } from "../components/query-result.tsx";
import { formatNumber } from "../format.ts";
import { Coverage } from "./coverage.tsx";
import { KindBadge, Report } from "./report.tsx";
import { ResendForm } from "./resend-form.tsx";
import { t } from "./texts.ts";
import { importDryRunFiles, type Upload } from "./uploads.ts";

/** A card is a panel with a file's full report. With more files, only failed ones get a card. */
const MAX_FILES_WITH_CARDS = 3;
const INITIAL_CARDS = 5;
const INITIAL_ROWS = 10;
/** Nearly every single-day price file has this warning, so counting it would hide the others. */
const ROUTINE_WARNING = /is taken from the file/;

/** One file's outcome. It has no report if its request failed. */
interface Outcome {
  readonly key: string;
  readonly path: string;
  readonly upload: Upload;
  readonly report?: FileReportFragment;
}

const hasFailed = ({ report }: Outcome): boolean => !report || report.kind === "FAILED";

const seriousWarningsOf = ({ report }: Outcome): string[] =>
  report?.warnings.filter((warning) => !ROUTINE_WARNING.test(warning)) ?? [];

/** Higher for a file that needs the user's attention more. */
function severityOf(outcome: Outcome): number {
  if (hasFailed(outcome)) return 3;
  if (outcome.report?.rejected || outcome.report?.kind === "IGNORED") return 2;
  return seriousWarningsOf(outcome).length > 0 ? 1 : 0;
}

function outcomesOf(upload: Upload): Outcome[] {
  const { id, file, error, reports } = upload;
  if (error) return [{ key: `${id} 0`, path: file.name, upload }];
  return reports.map((report, index) => ({
    key: `${id} ${index}`,
    path: report.path,
    upload,
    report,
  }));
}

/** The progress and summary of an import, then each file's report with the failures first. */
export function Results({ uploads }: { readonly uploads: readonly Upload[] }): ReactNode {
  const isBusy = uploads.some(({ isWaiting }) => isWaiting);
  const outcomes = uploads.flatMap(outcomesOf);
  // A file that was sent again keeps its card and its place, so that the user sees the answer.
  const rankOf = (outcome: Outcome): number => (outcome.upload.isResent ? 3 : severityOf(outcome));
  const sorted = outcomes.toSorted((a, b) => rankOf(b) - rankOf(a));
  const hasCard = (outcome: Outcome): boolean =>
    outcomes.length <= MAX_FILES_WITH_CARDS || hasFailed(outcome) || outcome.upload.isResent;
  const fixedCount = outcomes.filter((one) => one.upload.isResent && !hasFailed(one)).length;
  const rows = sorted.filter((outcome) => !hasCard(outcome));
  return (
    <>
      <Summary uploads={uploads} outcomes={outcomes} />
      <ShowMoreList initialLimit={INITIAL_CARDS} uncounted={fixedCount}>
        {sorted.filter(hasCard).map((outcome) => (
          <Panel
            key={outcome.key}
            title={outcome.path}
            headerRight={<KindBadge report={outcome.report} />}
          >
            <Details outcome={outcome} isBusy={isBusy} />
          </Panel>
        ))}
      </ShowMoreList>
      <Coverage uploads={uploads} />
      {rows.length > 0 && (
        <Panel title={t("filesRead")}>
          <ShowMoreList initialLimit={INITIAL_ROWS}>
            {rows.map((outcome) => (
              <Row key={outcome.key} outcome={outcome} isBusy={isBusy} />
            ))}
          </ShowMoreList>
        </Panel>
      )}
    </>
  );
}

function Summary({
  uploads,
  outcomes,
}: {
  readonly uploads: readonly Upload[];
  readonly outcomes: readonly Outcome[];
}): ReactNode {
  const done = uploads.filter(({ isWaiting }) => !isWaiting).length;
  const isBusy = done < uploads.length;
  const failed = outcomes.filter(hasFailed).length;
  const total = (name: "accepted" | "rejected" | "stored"): string =>
    formatNumber(outcomes.reduce((sum, { report }) => sum + (report?.[name] ?? 0), 0));
  const progress = t("progress", { done, count: uploads.length });
  return (
    <Panel title={t("summary")} headerRight={isBusy && <Note>{progress}</Note>}>
      {/* The bar is never empty, so that its stripes show that work has begun. */}
      {isBusy && (
        <Progress
          value={Math.max(4, (100 * done) / uploads.length)}
          animated
          aria-label={progress}
        />
      )}
      <LabeledValues
        values={{
          [t("filesRead")]: formatNumber(outcomes.length - failed),
          [t("filesFailed")]:
            failed > 0 ? <span className="rise">{formatNumber(failed)}</span> : formatNumber(0),
          [t("filesWarned")]: formatNumber(
            outcomes.filter((one) => !hasFailed(one) && severityOf(one) > 0).length,
          ),
          [t("rowsAccepted")]: total("accepted"),
          [t("rowsRejected")]: total("rejected"),
          [t("stored")]: total("stored"),
        }}
      />
      {!isBusy && uploads.some(({ options }) => options.dryRun) && (
        <WarningAlert>
          {t("onlyChecked")}{" "}
          <ActionButton requiredScope="market:write" size="compact-xs" onClick={importDryRunFiles}>
            {t("importChecked")}
          </ActionButton>
        </WarningAlert>
      )}
    </Panel>
  );
}

interface OutcomeProps {
  readonly outcome: Outcome;
  readonly isBusy: boolean;
}

function Details({ outcome: { upload, report }, isBusy }: OutcomeProps): ReactNode {
  return (
    <>
      <ErrorAlert error={upload.error} />
      {report && <Report report={report} />}
      {report?.kind !== "STATEMENTS" && <ResendForm upload={upload} isBusy={isBusy} />}
    </>
  );
}

/** One line for a file, which opens to its report. */
function Row({ outcome, isBusy }: OutcomeProps): ReactNode {
  const [isOpen, setIsOpen] = useState(false);
  const { accepted = 0, rejected = 0 } = outcome.report ?? {};
  const warnings = seriousWarningsOf(outcome);
  const counts = [
    t("rows", { count: accepted }),
    rejected > 0 && t("rejectedCount", { count: rejected }),
    warnings.length > 0 && t("warnings", { count: warnings.length }),
  ];
  return (
    <details className="file-row" onToggle={({ currentTarget }) => setIsOpen(currentTarget.open)}>
      <summary>
        {outcome.path} <KindBadge report={outcome.report} />{" "}
        <small>{counts.filter(Boolean).join(" · ")}</small>
      </summary>
      {isOpen && (
        <div className="stack">
          <Details outcome={outcome} isBusy={isBusy} />
        </div>
      )}
    </details>
  );
}

/** Shows the first few of its children, and more at each press of a button. */
function ShowMoreList({
  initialLimit,
  uncounted = 0,
  children,
}: {
  readonly initialLimit: number;
  /** How many children do not count against the limit. */
  readonly uncounted?: number;
  readonly children: readonly ReactNode[];
}): ReactNode {
  const [limit, setLimit] = useState(initialLimit);
  const shown = limit + uncounted;
  return (
    <>
      {children.slice(0, shown)}
      {children.length > shown && (
        <Button size="xs" mx="auto" onClick={() => setLimit(limit * 4)}>
          {t("showMore", { count: children.length - shown })}
        </Button>
      )}
    </>
  );
}
