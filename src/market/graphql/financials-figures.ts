// The GraphQL types of figures: the amounts in a company's financial statements, such as revenue.
import { builder } from "../../graphql/builder.ts";
import type { BalanceAccount, FlowAccount } from "../financials/amounts.ts";
import type { Figure, MissingReason } from "../financials/figures.ts";

interface MissingFigure {
  readonly figure: string;
  readonly reason: MissingReason;
}

const REASONS: Readonly<Record<MissingReason, { description: string }>> = {
  STATEMENT_MISSING: {
    description: "The report's statement that holds it is not stored, or was unreadable.",
  },
  ACCOUNT_MISSING: { description: "A statement has no such line, as a bank has no revenue." },
  EARLIER_REPORT_MISSING: { description: "It needs an earlier report that is not stored." },
  AMBIGUOUS: { description: "Lines or files disagree, or parts do not add up to their total." },
  SCALE_MISMATCH: { description: "A statement seems to be off by a factor of 1,000 or more." },
  BASIS_CHANGED: { description: "It would mix consolidated and separate statements." },
  CURRENCY_CHANGED: { description: "It would mix currencies." },
  IRREGULAR_PERIOD: { description: "A financial year that it needs is not twelve months long." },
  FIRST_PERIOD: { description: "The period may be a new company's first, and so be shorter." },
};

const ReasonEnum = builder.enumType("MissingFigureReason", {
  description: "Why a figure has no value.",
  values: REASONS,
});

const MissingFigureType = builder.objectRef<MissingFigure>("MissingFigure").implement({
  description: "A figure that has no value.",
  fields: (t) => ({
    figure: t.exposeString("figure", { description: "The field's name, such as `revenue`." }),
    reason: t.expose("reason", { type: ReasonEnum, description: "Why." }),
  }),
});

/** A type with an amount for each account, and the reasons for those that are null. */
function figuresType<Name extends string>(
  name: string,
  description: string,
  accounts: Readonly<Record<Name, string>>,
) {
  const names = Object.keys(accounts) as Name[];
  return builder.objectRef<Readonly<Record<Name, Figure>>>(name).implement({
    description,
    fields: (t) => ({
      ...Object.fromEntries(
        names.map((account) => [
          account,
          t.field({
            type: "BigInt",
            nullable: true,
            description: accounts[account],
            resolve: (figures) => {
              const figure: Figure = figures[account];
              return typeof figure === "bigint" ? figure : null;
            },
          }),
        ]),
      ),
      missing: t.field({
        type: [MissingFigureType],
        description: "Each figure that is null, with the reason.",
        resolve: (figures): MissingFigure[] =>
          names.flatMap((figure) => {
            const reason: Figure = figures[figure];
            return typeof reason === "string" ? [{ figure, reason }] : [];
          }),
      }),
    }),
  });
}

export const FlowFiguresType = figuresType<FlowAccount>(
  "FlowFigures",
  "Income and cash flow over a span of months, in whole units of the report's currency.",
  {
    revenue: "Revenue (매출액).",
    grossProfit: "Revenue less the cost of sales (매출총이익).",
    operatingProfit: "Operating profit (영업이익).",
    netProfit: "Net profit, with the minority holders' part (당기순이익).",
    ownersProfit: "The part of net profit that belongs to the owners (지배주주순이익).",
    operatingCashFlow: "Cash flow from operating activities (영업활동현금흐름).",
    capitalSpending:
      "Purchases of property, plant and equipment, as a positive amount (유형자산의 취득).",
  },
);

export const BalanceSheetType = figuresType<BalanceAccount>(
  "BalanceSheet",
  "The main lines of a balance sheet, in whole units of the report's currency.",
  {
    assets: "Total assets (자산총계).",
    currentAssets: "Current assets (유동자산).",
    cash: "Cash and cash equivalents (현금및현금성자산).",
    liabilities: "Total liabilities (부채총계).",
    currentLiabilities: "Current liabilities (유동부채).",
    equity: "Total equity, with the minority holders' part (자본총계).",
    ownersEquity: "The part of equity that belongs to the owners (지배주주지분).",
    issuedCapital: "The par value of all issued shares (자본금).",
  },
);
