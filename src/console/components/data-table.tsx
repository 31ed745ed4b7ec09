import { Button, Table, UnstyledButton } from "@mantine/core";
import type { ReactNode } from "react";
import type { LoadedList } from "../api/requests.ts";
import { Answer } from "./answer.tsx";
import { Empty } from "./panel.tsx";
import { t } from "./texts.ts";

export interface Column<Row> {
  readonly title: string;
  readonly cell: (row: Row) => ReactNode;
  /** `prose` is for sentences, which may wrap. Numeric columns are right-aligned. */
  readonly kind?: "numeric" | "prose";
  readonly sorted?: "ascending" | "descending";
  readonly onSort?: () => void;
}

interface TableProps<Row> {
  readonly columns: readonly Column<Row>[];
  /** Shown instead of the table when there are no rows. */
  readonly empty?: ReactNode;
}

export function DataTable<Row>({
  rows,
  columns,
  empty,
}: TableProps<Row> & { readonly rows: readonly Row[] }): ReactNode {
  if (rows.length === 0) return empty && <Empty>{empty}</Empty>;
  return (
    <div className="scrolls">
      <Table highlightOnHover>
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ title, kind, sorted, onSort }) => (
              <Table.Th key={title} className={kind} aria-sort={sorted}>
                {onSort ? (
                  <UnstyledButton className="sorter" onClick={onSort}>
                    {title}
                  </UnstyledButton>
                ) : (
                  title
                )}
              </Table.Th>
            ))}
          </Table.Tr>
        </Table.Thead>
        <Table.Tbody>
          {rows.map((row, index) => (
            // biome-ignore lint/suspicious/noArrayIndexKey: rows keep no state, and many have no id
            <Table.Tr key={index}>
              {columns.map(({ title, kind, cell }) => (
                <Table.Td key={title} className={kind}>
                  {cell(row)}
                </Table.Td>
              ))}
            </Table.Tr>
          ))}
        </Table.Tbody>
      </Table>
    </div>
  );
}

export function ListTable<Data, Row>({
  of,
  ...table
}: TableProps<Row> & { readonly of: LoadedList<Data, Row> }): ReactNode {
  return (
    <Answer of={of}>
      {() => (
        <>
          <DataTable rows={of.nodes} {...table} />
          {of.loadMore && (
            <Button size="xs" mx="auto" loading={of.loadingMore} onClick={of.loadMore}>
              {t("showMore")}
            </Button>
          )}
        </>
      )}
    </Answer>
  );
}
