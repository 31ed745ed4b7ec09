import type { ReactNode } from "react";
import type { CoverageFragment } from "../../sdk/index.ts";
import { DataTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { formatRatioAsPercent } from "../format.ts";
import { t } from "./texts.ts";
import type { Upload } from "./uploads.ts";

/** For DART's files: how many listed companies now have each statement, and which do not. */
export function Coverage({ uploads }: { readonly uploads: readonly Upload[] }): ReactNode {
  const keyOf = ({ year, fiscalQuarter, section }: CoverageFragment): string =>
    `${year} ${fiscalQuarter} ${section}`;
  // Two requests can report on one statement. The later one also counts what the earlier stored.
  const latest = new Map(
    uploads.flatMap(({ coverage = [] }) => coverage).map((row) => [keyOf(row), row]),
  );
  const rows = [...latest.values()].sort((a, b) => keyOf(b).localeCompare(keyOf(a)));
  if (rows.length === 0) return null;
  return (
    <Panel title={t("coverage")}>
      <Note>{t("coverageNote")}</Note>
      <div className="scroll-y">
        <DataTable
          rows={rows}
          columns={[
            { title: t("report"), cell: reportName },
            { title: t("statement"), cell: ({ section }) => t(`section.${section}`) },
            { title: t("companiesCovered"), cell: coveredShare },
            { title: t("companiesMissing"), kind: "prose", cell: missingCompanies },
          ]}
        />
      </div>
    </Panel>
  );
}

const reportName = ({ year, fiscalQuarter }: CoverageFragment): string =>
  fiscalQuarter === 4
    ? t("annualReport", { year })
    : t("quarterReport", { year, quarter: fiscalQuarter });

const coveredShare = ({ covered, listed }: CoverageFragment): string =>
  covered === null || listed === null
    ? t("notCompared")
    : t("covered", { covered, listed, share: formatRatioAsPercent(covered / listed) });

function missingCompanies({ missing }: CoverageFragment): ReactNode {
  if (missing.length === 0) return null;
  return (
    <details>
      <summary>{t("companies", { count: missing.length })}</summary>
      {missing.map(({ code, name }) => (name ? `${name} ${code}` : code)).join(", ")}
    </details>
  );
}
