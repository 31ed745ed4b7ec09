import { Badge, Checkbox, NativeSelect, TextInput } from "@mantine/core";
import { type ReactNode, useState } from "react";
import {
  type FileReportFragment,
  PricesImportDocument,
  type PricesImportMutationVariables,
} from "../../sdk/index.ts";
import { useAction } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { Caution, Failure, Warnings } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { FileDrop } from "../components/file-drop.tsx";
import { Facts, Note, Panel } from "../components/panel.tsx";
import { ABSENT, count, number, words } from "../format.ts";

type Options = Omit<PricesImportMutationVariables, "files">;

const SHOWN_REJECTIONS = 100;

const CHOICES = [
  {
    name: "basis",
    label: "Prices are",
    values: {
      RAW: "As traded",
      ADJUSTED: "Adjusted",
      PRICE_ADJUSTED: "Adjusted, but not the volume",
    },
  },
  {
    name: "dateOrder",
    label: "Dates are",
    values: { YMD: "Year first", DMY: "Day first", MDY: "Month first" },
  },
  { name: "decimal", label: "Numbers are", values: { POINT: "1,234.5", COMMA: "1.234,5" } },
] as const;

export function ImportTab(): ReactNode {
  const [options, setOptions] = useState<Options>({});
  const set = (name: keyof Options, value: string | boolean): void =>
    setOptions({ ...options, [name]: value || undefined });
  const importing = useAction(PricesImportDocument);
  const send = (files: Blob[]): void => importing.mutate({ ...options, files });
  const sentFiles = importing.variables && [importing.variables.files].flat();
  return (
    <>
      <Panel title="Import prices">
        <FileDrop needs="market:write" busy={importing.isPending} onFiles={send}>
          Drop price, listing or delisting files here: CSV, TSV, JSON, Excel or Parquet, also in a
          zip, a gz or a folder.
        </FileDrop>
        <Note>These are detected for most files. Set them only when a report asks for them.</Note>
        <div className="fields">
          <TextInput
            label="Stock code"
            w={120}
            onChange={({ target }) => set("code", target.value.trim().toUpperCase())}
          />
          <TextInput
            label="Trading day"
            type="date"
            onChange={({ target }) => set("date", target.value)}
          />
          {CHOICES.map(({ name, label, values }) => (
            <NativeSelect
              key={name}
              label={label}
              data={Object.entries({ "": "Detected", ...values }).map(([value, label]) => ({
                value,
                label,
              }))}
              onChange={({ target }) => set(name, target.value)}
            />
          ))}
          <Checkbox
            label="Replace stored bars"
            pb={8}
            onChange={({ target }) => set("replace", target.checked)}
          />
          <Checkbox
            label="Only check"
            pb={8}
            onChange={({ target }) => set("dryRun", target.checked)}
          />
          {sentFiles && (
            <ActionButton
              needs="market:write"
              disabled={importing.isPending}
              onClick={() => send(sentFiles)}
            >
              Send {count(sentFiles.length, "file")} again
            </ActionButton>
          )}
        </div>
        <Failure error={importing.error} />
        <Warnings of={importing.data?.warnings} />
      </Panel>
      {importing.data && importing.variables.dryRun && (
        <Caution>This was only a check. Nothing was stored.</Caution>
      )}
      {importing.data?.data.pricesImport.files?.map((report, index) => (
        // biome-ignore lint/suspicious/noArrayIndexKey: two files can have one name
        <Report key={index} {...report} />
      ))}
    </>
  );
}

function Report(report: FileReportFragment): ReactNode {
  const { path, kind, basis, error, warnings, rejected, rejections, skips } = report;
  return (
    <Panel
      title={path}
      aside={
        <Badge color={kind === "FAILED" ? "red" : rejected > 0 ? "orange" : "teal"}>
          {words(kind)}
        </Badge>
      }
    >
      {error ? (
        <Failure error={{ message: error }} />
      ) : (
        <Facts
          of={{
            Accepted: number(report.accepted),
            Rejected: number(rejected),
            Skipped: number(report.skipped),
            Duplicates: number(report.duplicates),
            "New or changed": number(report.stored),
            "Price basis": basis ? words(basis) : ABSENT,
          }}
        />
      )}
      {warnings.map((warning) => (
        <Caution key={warning}>{warning}</Caution>
      ))}
      {skips.map(({ count: rows, reason }) => (
        <Note key={reason}>
          Skipped {count(rows, "row")}: {reason}
        </Note>
      ))}
      <DataTable
        rows={rejections.slice(0, SHOWN_REJECTIONS)}
        columns={[
          { title: "Line", cell: ({ line }) => line },
          { title: "Why it was rejected", kind: "prose", cell: ({ reason }) => reason },
        ]}
      />
      {rejected > SHOWN_REJECTIONS && (
        <Note>These are the first of {count(rejected, "rejected row")}.</Note>
      )}
    </Panel>
  );
}
