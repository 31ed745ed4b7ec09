import { Anchor, Code } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import {
  type FinancialsFragment,
  StockFinancialsDocument,
  type StockFragment,
  type StockKind,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, Note, Panel } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { SegmentedChoice } from "../components/segmented-choice.tsx";
import { SimulatedBadge } from "../market/common.tsx";
import { FigureChart } from "./figure-chart.tsx";
import { figuresOf, VIEWS, type View } from "./figures.ts";
import { RatiosPanel } from "./ratios-panel.tsx";
import { ReportTable } from "./report-table.tsx";
import { t, tWithTags } from "./texts.ts";

const CHARTED_FIGURES = 3;
const KINDS_WITHOUT_STATEMENTS: readonly (StockKind | null)[] = ["ETF", "ETN"];

interface Props {
  readonly stock: StockFragment;
  /** Shows only what was public on this day. */
  readonly asOf: string | undefined;
}

/** A company's ratios and statements, for its stock's page. */
export function FinancialsPanels({ stock, asOf }: Props): ReactNode {
  const { code, simulated } = stock;
  const [view, setView] = useState<View>("quarter");
  // This view shows only annual reports, whose year to date is the whole year.
  const isAnnual = view === "yearToDate";
  const all = useApiQuery(StockFinancialsDocument, { code, asOf });
  const annual = useApiQuery(
    StockFinancialsDocument,
    { code, asOf, annualOnly: true },
    { enabled: isAnnual },
  );
  const latest = all.data?.stock?.financials.at(-1);
  if (KINDS_WITHOUT_STATEMENTS.includes(stock.kind)) return null;
  return (
    <>
      {latest && (
        <RatiosPanel code={code} asOf={asOf} currency={latest.currency} isSimulated={simulated} />
      )}
      <Panel
        title={t("statements")}
        headerRight={
          <>
            {asOf && (
              <Note>
                {t("knownOnDay", { date: asOf })} ·{" "}
                <Anchor inherit component={Link} href={`/stocks/${code}`}>
                  {t("showLatest")}
                </Anchor>
              </Note>
            )}
            {latest?.source === "SIMULATED" && <SimulatedBadge />}
            {latest && (
              <SegmentedChoice
                label={t("view")}
                values={VIEWS}
                labelOf={(one) => t(`view.${one}`)}
                value={view}
                onChange={setView}
              />
            )}
          </>
        }
      >
        <QueryResult query={isAnnual && latest ? annual : all}>
          {(data) =>
            latest ? (
              <Reports reports={data.stock?.financials ?? []} view={view} />
            ) : (
              <NoStatements code={code} asOf={asOf} />
            )
          }
        </QueryResult>
      </Panel>
    </>
  );
}

function Reports({
  reports,
  view,
}: {
  readonly reports: readonly FinancialsFragment[];
  readonly view: View;
}): ReactNode {
  if (reports.length === 0) return <EmptyState>{t("noAnnualReport")}</EmptyState>;
  return (
    <>
      <div className="figure-charts">
        {figuresOf(view)
          .slice(0, CHARTED_FIGURES)
          .map((figure) => (
            <FigureChart key={figure} reports={reports} view={view} figure={figure} />
          ))}
      </div>
      <ReportTable reports={reports} view={view} />
    </>
  );
}

/**
 * Distinguishes a company without statements from one whose statements were all filed after `asOf`.
 */
function NoStatements({
  code,
  asOf,
}: {
  readonly code: string;
  readonly asOf: string | undefined;
}): ReactNode {
  const today = useApiQuery(StockFinancialsDocument, { code });
  const tags = {
    code: <Code />,
    import: <Anchor inherit component={Link} href="/screener/import" />,
  };
  return (
    <QueryResult query={today}>
      {({ stock }) => (
        <EmptyState>
          {asOf && stock?.financials.length
            ? t("noneYet", { date: asOf })
            : tWithTags("noStatements", tags)}
        </EmptyState>
      )}
    </QueryResult>
  );
}
