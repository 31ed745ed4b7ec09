import { Anchor, Code } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import {
  type FinancialsFragment,
  StockFinancialsDocument,
  type StockFragment,
  type StockKind,
} from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer } from "../components/answer.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { Segments } from "../components/segments.tsx";
import { Simulated } from "../market/marks.tsx";
import { FigureChart } from "./figure-chart.tsx";
import { figuresOf, VIEWS, type View } from "./figures.ts";
import { RatiosPanel } from "./ratios-panel.tsx";
import { ReportTable } from "./report-table.tsx";
import { rich, t } from "./texts.ts";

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
  const isAnnual = view === "yearToDate";
  const all = useData(StockFinancialsDocument, { code, asOf });
  const annual = useData(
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
        aside={
          <>
            {asOf && (
              <Note>
                {t("knownOnDay", { date: asOf })} ·{" "}
                <Anchor inherit component={Link} href={`/stocks/${code}`}>
                  {t("showLatest")}
                </Anchor>
              </Note>
            )}
            {latest?.source === "SIMULATED" && <Simulated />}
            {latest && (
              <Segments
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
        <Answer of={isAnnual && latest ? annual : all}>
          {(data) =>
            latest ? (
              <Reports reports={data.stock?.financials ?? []} view={view} />
            ) : (
              <NoStatements code={code} asOf={asOf} />
            )
          }
        </Answer>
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
  if (reports.length === 0) return <Empty>{t("noAnnualReport")}</Empty>;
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
  const today = useData(StockFinancialsDocument, { code });
  const tags = {
    code: <Code />,
    import: <Anchor inherit component={Link} href="/screener/import" />,
  };
  return (
    <Answer of={today}>
      {({ stock }) => (
        <Empty>
          {asOf && stock?.financials.length
            ? t("noneYet", { date: asOf })
            : rich("noStatements", tags)}
        </Empty>
      )}
    </Answer>
  );
}
