// Shows the result of a backtest.
import { type ReactNode, useState } from "react";
import type { BacktestInput } from "../../sdk/index.ts";
import { type Column, DataTable } from "../components/data-table.tsx";
import { LabeledValues, Note, Panel } from "../components/panel.tsx";
import { WarningAlert } from "../components/query-result.tsx";
import { SegmentedChoice } from "../components/segmented-choice.tsx";
import { formatDecimal, NO_VALUE } from "../format.ts";
import { indexName } from "../indices/indices-panel.tsx";
import { Amount, Percent, SimulatedBadge } from "../market/common.tsx";
import { ServerMessage } from "../messages/server-message.tsx";
import { EquityChart, formatDrawdown } from "./equity-chart.tsx";
import type { Report } from "./paging.ts";
import { Records } from "./records.tsx";
import { t } from "./texts.ts";

type Performance = NonNullable<Report["benchmark"]>;

/** The performance metrics of the strategy or of its benchmark. */
interface Portfolio {
  readonly name: string;
  readonly performance: Performance;
}

interface Props {
  readonly input: BacktestInput;
  readonly report: Report;
}

export function BacktestResult({ input, report }: Props): ReactNode {
  const { benchmark, warnings } = report;
  const benchmarkName = input.benchmark ? indexName(input.benchmark) : undefined;
  const portfolios: Portfolio[] = [{ name: t("strategy"), performance: report }];
  if (benchmark && benchmarkName) portfolios.push({ name: benchmarkName, performance: benchmark });
  return (
    <>
      <WarningAlert>
        <ul className="backtest-warnings" aria-label={t("warnings")}>
          {warnings.map((warning) => (
            <li key={warning.message}>
              <ServerMessage of={warning} />
            </li>
          ))}
        </ul>
      </WarningAlert>
      <Panel
        title={t("equity")}
        headerRight={
          <>
            <Note>{t("span", { from: report.from, to: report.to })}</Note>
            {warnings.some(({ code }) => code === "SIMULATED") && <SimulatedBadge />}
          </>
        }
      >
        <EquityChart equity={report.equity} benchmarkName={benchmarkName} />
      </Panel>
      <div className="columns">
        <Summary report={report} portfolios={portfolios} />
        <Periods portfolios={portfolios} />
      </div>
      <Records input={input} report={report} />
    </>
  );
}

const formatPercent = (value: number | null): string =>
  value === null ? NO_VALUE : `${formatDecimal(value)}%`;

/** The rows of the summary, in order. */
const SUMMARY_ROWS = {
  finalValue: ({ finalValue }) => <Amount of={finalValue} />,
  return: ({ returnPercent }) => <Percent of={returnPercent} />,
  cagr: ({ cagrPercent }) => <Percent of={cagrPercent} />,
  maxDrawdown: ({ maxDrawdownPercent }) => formatDrawdown(maxDrawdownPercent),
  volatility: ({ volatilityPercent }) => formatPercent(volatilityPercent),
  sharpe: ({ sharpeRatio }) => formatDecimal(sharpeRatio),
} satisfies Record<string, (performance: Performance) => ReactNode>;

type SummaryRow = keyof typeof SUMMARY_ROWS;

function Summary({
  report: { capital, turnoverPercent, costs },
  portfolios,
}: {
  readonly report: Report;
  readonly portfolios: readonly Portfolio[];
}): ReactNode {
  return (
    <Panel title={t("summary")}>
      <DataTable
        rows={Object.keys(SUMMARY_ROWS) as SummaryRow[]}
        columns={[
          { title: t("figure"), cell: (figure) => t(`figure.${figure}`) },
          ...portfolios.map(
            ({ name, performance }): Column<SummaryRow> => ({
              title: name,
              kind: "numeric",
              cell: (figure) => SUMMARY_ROWS[figure](performance),
            }),
          ),
        ]}
      />
      <LabeledValues
        values={{
          [t("capital")]: <Amount of={capital} />,
          [t("turnover")]: formatPercent(turnoverPercent),
          [t("fee")]: <Amount of={costs.fees} />,
          [t("tax")]: <Amount of={costs.tax} />,
          [t("slippage")]: <Amount of={costs.slippage} />,
        }}
      />
    </Panel>
  );
}

const PERIODS = ["years", "months"] as const;

function Periods({ portfolios }: { readonly portfolios: readonly Portfolio[] }): ReactNode {
  const [unit, setUnit] = useState<(typeof PERIODS)[number]>("years");
  const returnColumn = ({ name, performance }: Portfolio): Column<string> => ({
    title: name,
    kind: "numeric",
    cell: (period) => (
      <Percent of={performance[unit].find((one) => one.period === period)?.returnPercent} />
    ),
  });
  return (
    <Panel
      title={t("returns")}
      headerRight={
        <SegmentedChoice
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
          rows={portfolios[0]?.performance[unit].map(({ period }) => period) ?? []}
          columns={[
            { title: t("period"), cell: (period) => period },
            ...portfolios.map(returnColumn),
          ]}
        />
      </div>
      <Note>{t("partialPeriods")}</Note>
    </Panel>
  );
}
