// Shows the result of a backtest.
import { type ReactNode, useState } from "react";
import type { BacktestInput } from "../../sdk/index.ts";
import { Caution } from "../components/answer.tsx";
import { type Column, DataTable } from "../components/data-table.tsx";
import { Facts, Note, Panel } from "../components/panel.tsx";
import { Segments } from "../components/segments.tsx";
import { ABSENT, decimal } from "../format.ts";
import { indexName } from "../indices/indices-panel.tsx";
import { Amount, Percent, Simulated } from "../market/marks.tsx";
import { ServerMessage } from "../messages/server-message.tsx";
import { EquityChart, fall } from "./equity-chart.tsx";
import type { Report } from "./paging.ts";
import { Records } from "./records.tsx";
import { t } from "./texts.ts";

type Performance = NonNullable<Report["benchmark"]>;

/** The performance metrics of the strategy or of its benchmark. */
interface Side {
  readonly name: string;
  readonly of: Performance;
}

interface Props {
  readonly input: BacktestInput;
  readonly report: Report;
}

export function BacktestResult({ input, report }: Props): ReactNode {
  const { benchmark, warnings } = report;
  const benchmarkName = input.benchmark ? indexName(input.benchmark) : undefined;
  const sides: Side[] = [{ name: t("strategy"), of: report }];
  if (benchmark && benchmarkName) sides.push({ name: benchmarkName, of: benchmark });
  return (
    <>
      <Caution>
        <ul className="backtest-warnings" aria-label={t("warnings")}>
          {warnings.map((warning) => (
            <li key={warning.message}>
              <ServerMessage of={warning} />
            </li>
          ))}
        </ul>
      </Caution>
      <Panel
        title={t("equity")}
        aside={
          <>
            <Note>{t("span", { from: report.from, to: report.to })}</Note>
            {warnings.some(({ code }) => code === "SIMULATED") && <Simulated />}
          </>
        }
      >
        <EquityChart equity={report.equity} benchmarkName={benchmarkName} />
      </Panel>
      <div className="columns">
        <Summary report={report} sides={sides} />
        <Periods sides={sides} />
      </div>
      <Records input={input} report={report} />
    </>
  );
}

const percent = (value: number | null): string => (value === null ? ABSENT : `${decimal(value)}%`);

/** The rows of the summary, in order. */
const FIGURES = {
  finalValue: ({ finalValue }) => <Amount of={finalValue} />,
  return: ({ returnPercent }) => <Percent of={returnPercent} />,
  cagr: ({ cagrPercent }) => <Percent of={cagrPercent} />,
  maxDrawdown: ({ maxDrawdownPercent }) => fall(maxDrawdownPercent),
  volatility: ({ volatilityPercent }) => percent(volatilityPercent),
  sharpe: ({ sharpeRatio }) => decimal(sharpeRatio),
} satisfies Record<string, (performance: Performance) => ReactNode>;

type Figure = keyof typeof FIGURES;

function Summary({
  report: { capital, turnoverPercent, costs },
  sides,
}: {
  readonly report: Report;
  readonly sides: readonly Side[];
}): ReactNode {
  return (
    <Panel title={t("summary")}>
      <DataTable
        rows={Object.keys(FIGURES) as Figure[]}
        columns={[
          { title: t("figure"), cell: (figure) => t(`figure.${figure}`) },
          ...sides.map(
            ({ name, of }): Column<Figure> => ({
              title: name,
              kind: "numeric",
              cell: (figure) => FIGURES[figure](of),
            }),
          ),
        ]}
      />
      <Facts
        of={{
          [t("capital")]: <Amount of={capital} />,
          [t("turnover")]: percent(turnoverPercent),
          [t("fee")]: <Amount of={costs.fees} />,
          [t("tax")]: <Amount of={costs.tax} />,
          [t("slippage")]: <Amount of={costs.slippage} />,
        }}
      />
    </Panel>
  );
}

const PERIODS = ["years", "months"] as const;

function Periods({ sides }: { readonly sides: readonly Side[] }): ReactNode {
  const [unit, setUnit] = useState<(typeof PERIODS)[number]>("years");
  const returnColumn = ({ name, of }: Side): Column<string> => ({
    title: name,
    kind: "numeric",
    cell: (period) => <Percent of={of[unit].find((one) => one.period === period)?.returnPercent} />,
  });
  return (
    <Panel
      title={t("returns")}
      aside={
        <Segments
          label={t("period")}
          values={PERIODS}
          labelOf={(one) => t(`period.${one}`)}
          value={unit}
          onChange={setUnit}
        />
      }
    >
      <div className="periods">
        <DataTable
          rows={sides[0]?.of[unit].map(({ period }) => period) ?? []}
          columns={[{ title: t("period"), cell: (period) => period }, ...sides.map(returnColumn)]}
        />
      </div>
      <Note>{t("partialPeriods")}</Note>
    </Panel>
  );
}
