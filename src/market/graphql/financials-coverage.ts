import { builder } from "../../graphql/builder.ts";
import type { Coverage } from "../financials/coverage.ts";
import "./refs.ts";

const SectionEnum = builder.enumType("StatementSection", {
  description: "A kind of company statement.",
  values: {
    BALANCE_SHEET: { description: "The balance sheet." },
    INCOME: { description: "The income statement, or that of comprehensive income." },
    CASH_FLOW: { description: "The cash flow statement." },
  },
});

const MissingCompanyType = builder
  .objectRef<Coverage["missing"][number]>("MissingCompany")
  .implement({
    description: "A listed company that lacks a statement.",
    fields: (t) => ({
      code: t.expose("code", { type: "StockCode", description: "Its common share." }),
      name: t.exposeString("name", { nullable: true, description: "Its name, if it is stored." }),
    }),
  });

export const CoverageType = builder.objectRef<Coverage>("StatementCoverage").implement({
  description: "How many listed companies have one kind of statement for one report.",
  fields: (t) => ({
    year: t.exposeInt("year", { description: "The calendar year in which the period ends." }),
    fiscalQuarter: t.exposeInt("quarter", { description: "1 to 4, where 4 is the annual report." }),
    section: t.expose("section", { type: SectionEnum, description: "The kind of statement." }),
    companies: t.exposeInt("companies", { description: "The companies in the files." }),
    listed: t.exposeInt("listed", {
      nullable: true,
      description:
        "KOSPI and KOSDAQ companies that were listed then. Null if no stocks are stored.",
    }),
    covered: t.exposeInt("covered", {
      nullable: true,
      description: "How many of those have the statement, from these files or from before.",
    }),
    missing: t.expose("missing", { type: [MissingCompanyType], description: "The others." }),
  }),
});
