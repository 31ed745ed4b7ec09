import { Button, Table, UnstyledButton } from "@mantine/core";
import type { ReactNode } from "react";
import type { PagedQueryState } from "../api/requests.ts";
import { EmptyState } from "./panel.tsx";
import { QueryResult } from "./query-result.tsx";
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
  if (rows.length === 0) return empty && <EmptyState>{empty}</EmptyState>;
  return (
    <div className="scroll-x">
      <Table highlightOnHover>
        <Table.Thead>
          <Table.Tr>
            {columns.map(({ title, kind, sorted, onSort }) => (
              <Table.Th key={title} className={kind} aria-sort={sorted}>
                {onSort ? (
                  <UnstyledButton className="sort-button" onClick={onSort}>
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
  list,
  ...table
}: TableProps<Row> & { readonly list: PagedQueryState<Data, Row> }): ReactNode {
  return (
    <QueryResult query={list}>
      {() => (
        <>
          <DataTable rows={list.nodes} {...table} />
          {list.loadMore && (
            <Button size="xs" mx="auto" loading={list.loadingMore} onClick={list.loadMore}>
              {t("showMore")}
            </Button>
          )}
        </>
      )}
    </QueryResult>
  );
}
