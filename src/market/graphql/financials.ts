// The `Stock.financials` field: a company's quarterly and annual reports.
import { builder } from "../../graphql/builder.ts";
import { batchedBy } from "../../graphql/context.ts";
import { type Day, seoulDay } from "../../platform/dates.ts";
import { PublicError } from "../../platform/errors.ts";
import type { Dividends } from "../financials/company-history.ts";
import { type Financials, readFinancials } from "../financials/read-financials.ts";
import { BalanceSheetType, FlowFiguresType } from "./financials-figures.ts";
import { StockType } from "./refs.ts";

/** Three years of quarters. */
const DEFAULT_REPORT_COUNT = 12;
/** DART's statements start with 2015. */
const MAX_REPORT_COUNT = 200;
const STOCKS_PER_BATCH = 50;
/** All of a company's reports are read, however few are returned. */
const COST = 100;

const BasisEnum = builder.enumType("StatementBasis", {
  description: "Whose accounts a statement shows.",
  values: {
    CONSOLIDATED: { description: "The company with its subsidiaries (연결)." },
    SEPARATE: { description: "The company alone (별도). Used where it files nothing else." },
  },
});

const SourceEnum = builder.enumType("StatementSource", {
  description: "Where a statement comes from.",
  values: {
    DART_API: { description: "OpenDART's API." },
    DART_BULK: { description: "One of DART's bulk files." },
    SIMULATED: { description: "Invented. Never trade on it." },
  },
});

const DividendsType = builder.objectRef<Dividends>("Dividends").implement({
  description: "Cash dividends for the year to date, in won. 0 means none, and null not stated.",
  fields: (t) => ({
    perCommonShare: t.exposeFloat("perCommonShare", {
      nullable: true,
      description: "For one common share, not adjusted for later splits.",
    }),
    perPreferredShare: t.exposeFloat("perPreferredShare", {
      nullable: true,
      description: "For one preferred share, not adjusted for later splits.",
    }),
    total: t.expose("total", {
      type: "BigInt",
      nullable: true,
      description: "For all share classes together.",
    }),
  }),
});

const FinancialsType = builder.objectRef<Financials>("Financials").implement({
  description: "The figures of one periodic report, as they were known on a day.",
  fields: (t) => ({
    periodEnd: t.expose("periodEnd", { type: "Date", description: "The period's last day." }),
    fiscalQuarter: t.exposeInt("fiscalQuarter", {
      description: "1 to 4, counted in the company's own financial year. 4 is the annual report.",
    }),
    basis: t.expose("basis", { type: BasisEnum, description: "The basis of all these figures." }),
    currency: t.exposeString("currency", { description: "Of all amounts, such as `KRW`." }),
    source: t.expose("source", { type: SourceEnum, description: "Where this version came from." }),
    receipt: t.exposeString("receipt", {
      nullable: true,
      description: "DART's receipt number (접수번호) of this version. Bulk files have none.",
    }),
    knownOn: t.expose("knownOn", {
      type: "Date",
      description: "The first trading day on which this version of the report counts.",
    }),
    estimated: t.exposeBoolean("estimated", {
      description:
        "True if the figures use a bulk file, or a correction that stands in for the original. They may then have been published later than `knownOn`.",
    }),
    quarter: t.expose("quarter", {
      type: FlowFiguresType,
      description: "The period's last three months.",
    }),
    yearToDate: t.expose("yearToDate", {
      type: FlowFiguresType,
      description: "Since the start of the financial year. In an annual report, the whole year.",
    }),
    ttm: t.expose("ttm", { type: FlowFiguresType, description: "The trailing twelve months." }),
    balanceSheet: t.expose("balanceSheet", {
      type: BalanceSheetType,
      description: "At the period's end.",
    }),
    dividends: t.expose("dividends", {
      type: DividendsType,
      nullable: true,
      description: "Null unless they were fetched from the API. Bulk files do not have them.",
    }),
  }),
});

interface Selection {
  readonly asOf: Day;
  readonly last: number;
  readonly annualOnly: boolean;
}

const loadFinancials = batchedBy<Selection, string, Financials[]>(
  async ({ market }, { asOf, ...selection }, codes) => {
    // Generates the missing reports of simulated stocks. It does nothing for real ones.
    await market.simulatedStatements.completeFor(codes);
    const byCode = await readFinancials(
      market.platform.db,
      market.calendar,
      codes,
      asOf,
      selection,
    );
    return codes.map((code) => byCode.get(code) ?? []);
  },
  () => STOCKS_PER_BATCH,
);

builder.objectField(StockType, "financials", (t) =>
  t.field({
    type: [FinancialsType],
    description:
      "The company's latest reports, oldest first. A preferred share has its company's. Empty if none are stored.",
    args: {
      asOf: t.arg({
        type: "Date",
        description: "Use only what counted on this day. Default: today.",
      }),
      last: t.arg.int({
        description: `How many reports, up to ${MAX_REPORT_COUNT}. Default: ${DEFAULT_REPORT_COUNT}.`,
      }),
      annualOnly: t.arg.boolean({ description: "Leave out the quarterly and half-year reports." }),
    },
    extensions: {
      weight: COST,
      items: ({ last }: { last?: unknown }) => Number(last ?? DEFAULT_REPORT_COUNT),
    },
    resolve: ({ code }, args, context) => {
      const last = args.last ?? DEFAULT_REPORT_COUNT;
      if (last < 1 || last > MAX_REPORT_COUNT) {
        throw new PublicError("BAD_USER_INPUT", `\`last\` must be from 1 to ${MAX_REPORT_COUNT}.`);
      }
      const asOf = args.asOf ?? seoulDay(Date.now());
      return loadFinancials(context, { asOf, last, annualOnly: args.annualOnly ?? false }, code);
    },
  }),
);
