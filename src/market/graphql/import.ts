// The `pricesImport` mutation, which imports uploaded files, and the types of its report.
import { builder } from "../../graphql/builder.ts";
import { payloadType } from "../../graphql/payload.ts";
import "../../graphql/upload.ts";
import { HEAVY_WEIGHT } from "../../graphql/cost.ts";
import { coverageOf } from "../financials/coverage.ts";
import type { FileReport } from "../import/import.ts";
import { importUploads } from "../import/upload.ts";
import { CoverageType } from "./financials-coverage.ts";
import { IndexCodeEnum } from "./indices-code.ts";
import { BasisEnum } from "./refs.ts";

const RejectionType = builder
  .objectRef<FileReport["rejections"][number]>("RowRejection")
  .implement({
    description: "A row that was rejected.",
    fields: (t) => ({
      line: t.exposeInt("line", { description: "Its line or row in the file, from 1." }),
      reason: t.exposeString("reason", { description: "What is wrong with it." }),
    }),
  });

const SkipType = builder.objectRef<FileReport["skips"][number]>("RowSkip").implement({
  description: "Rows that hold no bar, such as empty ones and those of closed days.",
  fields: (t) => ({
    reason: t.exposeString("reason", { description: "Why." }),
    count: t.exposeInt("count", { description: "How many." }),
  }),
});

const FileKindEnum = builder.enumType("FileKind", {
  description: "What a file turned out to be.",
  values: {
    PRICES: { value: "prices", description: "Daily bars." },
    LISTING: { value: "listing", description: "Listed stocks." },
    DELISTING: { value: "delisting", description: "Delisted stocks." },
    STATEMENTS: { value: "statements", description: "Company statements from DART." },
    INDEX: { value: "index", description: "Daily bars of the index that `index` names." },
    IGNORED: { value: "ignored", description: "An unrelated file in a folder or zip." },
    FAILED: {
      value: "failed",
      description: "It could not be read or was refused, and nothing of it was stored.",
    },
  } as const,
});

const FileReportType = builder.objectRef<FileReport>("FileReport").implement({
  description: "The result of importing one file. The four counts add up to its rows.",
  fields: (t) => ({
    path: t.exposeString("path", { description: "Its name; inside a zip, after the zip's." }),
    kind: t.expose("kind", { type: FileKindEnum, description: "What it is." }),
    basis: t.expose("basis", {
      type: BasisEnum,
      nullable: true,
      description: "For prices, whether they were read as raw or adjusted.",
    }),
    accepted: t.exposeInt("accepted", { description: "Valid rows." }),
    rejected: t.exposeInt("rejected", { description: "Invalid rows." }),
    skipped: t.exposeInt("skipped", { description: "Rows that hold no bar." }),
    duplicates: t.exposeInt("duplicates", { description: "Rows that repeat an earlier one." }),
    stored: t.exposeInt("stored", {
      nullable: true,
      description: "Bars or statements that were new or changed. Null in a dry run.",
    }),
    warnings: t.exposeStringList("warnings", {
      description: "What was assumed, and what the user should check.",
    }),
    rejections: t.expose("rejections", { type: [RejectionType], description: "The invalid rows." }),
    skips: t.expose("skips", { type: [SkipType], description: "The skipped rows, by reason." }),
    error: t.exposeString("error", {
      nullable: true,
      description: "Why the file could not be read or was refused, and the remedy.",
    }),
  }),
});

const StatedBasisEnum = builder.enumType("StatedBasis", {
  description: "What a file's prices are, where its content does not show it.",
  values: {
    RAW: { value: "raw", description: "As traded." },
    ADJUSTED: {
      value: "adjusted",
      description: "Already adjusted, and the volume too unless the file shows otherwise.",
    },
    PRICE_ADJUSTED: {
      value: "price-adjusted",
      description: "Prices are already adjusted, and the volume is as traded.",
    },
  } as const,
});

const DateOrderEnum = builder.enumType("DateOrder", {
  description: "The order of a date's parts.",
  values: {
    YMD: { value: "ymd", description: "Year, month, day." },
    DMY: { value: "dmy", description: "Day, month, year." },
    MDY: { value: "mdy", description: "Month, day, year." },
  } as const,
});

const DecimalMarkEnum = builder.enumType("DecimalMark", {
  description: "The character that separates a number's decimals.",
  values: {
    POINT: { value: "point", description: "1,234.5" },
    COMMA: { value: "comma", description: "1.234,5" },
  } as const,
});

const ImportPayload = payloadType<FileReport[]>(
  "pricesImport",
  "files",
  [FileReportType],
  "A report for each file.",
);

builder.objectField(ImportPayload, "coverage", (t) =>
  t.field({
    type: [CoverageType],
    description: "For DART's files: which listed companies have their statements, and which not.",
    extensions: { weight: HEAVY_WEIGHT },
    resolve: ({ result }, _, { services: { market } }) =>
      coverageOf(
        market.platform.db,
        (result ?? []).flatMap(({ statementSets = [] }) => statementSets),
      ),
  }),
);

builder.mutationField("pricesImport", (t) =>
  t.field({
    type: ImportPayload,
    scope: "market:write",
    description:
      "Imports price, listing and delisting files and DART's bulk files as `tickscan import` does, and returns once they can be screened.",
    args: {
      files: t.arg({
        type: ["Upload"],
        required: true,
        description: "CSV, TSV, JSON, xlsx, xls or Parquet, also in gz or zip.",
      }),
      code: t.arg({ type: "StockCode", description: "For files that name no stock." }),
      index: t.arg({
        type: IndexCodeEnum,
        description: "Read the files as the history of this index.",
      }),
      date: t.arg({ type: "Date", description: "For files that name no day." }),
      basis: t.arg({ type: StatedBasisEnum, description: "Overrules what the content suggests." }),
      dateOrder: t.arg({ type: DateOrderEnum, description: "How to read a date like 01/02/03." }),
      decimal: t.arg({ type: DecimalMarkEnum, description: "How to read a number like 1.234." }),
      replace: t.arg.boolean({
        description:
          "Let these bars replace stored ones that differ. Without it, a stored bar is kept if the new one is clearly different, and a file that contradicts more than 3 stored bars of a stock is refused.",
      }),
      dryRun: t.arg.boolean({ description: "Only report; store nothing." }),
    },
    resolve: async (_, { files, dryRun, ...options }, { services: { market } }) => {
      const givenOptions = Object.fromEntries(
        Object.entries(options).filter(([, value]) => value != null),
      );
      const result = await importUploads(
        files,
        givenOptions,
        dryRun ? null : market.platform.db,
        market.calendar,
      );
      await market.stocks.clearCacheIfChanged();
      return { result };
    },
  }),
);
