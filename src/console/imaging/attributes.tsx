// Shows the DICOM attributes of one instance.
import { Button, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import {
  type AttributeFragment,
  InstanceAttributesDocument,
  type InstanceFragment,
} from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { useApiQuery } from "../api/requests.ts";
import { DataTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, QueryResult } from "../components/query-result.tsx";
import { saveFile } from "../save-file.ts";
import { t } from "./texts.ts";

const MAX_SHOWN_LINES = 500;

/** A query cannot recurse, so the deepest items come as DICOM JSON. */
interface Attribute extends AttributeFragment {
  readonly items: readonly ({ attributes: readonly Attribute[] } | { json: unknown })[];
}

interface Line {
  /** The path of the sequences and items that contain it. */
  readonly parentPath: string;
  readonly name: string;
  readonly tag: string;
  readonly vr: string;
  readonly value: string;
}

export function Attributes({
  instance: { uid, number, downloadUrl },
}: {
  readonly instance: InstanceFragment;
}): ReactNode {
  const [search, setSearch] = useState("");
  const found = useApiQuery(InstanceAttributesDocument, { uid });
  const saving = useMutation({
    mutationFn: async () => saveFile(`${uid}.dcm`, await tickscan.download(downloadUrl)),
  });
  const searchText = search.trim().toLowerCase();
  const lines = linesOf(found.data?.instance?.attributes ?? []).filter((line) =>
    Object.values(line).join(" ").toLowerCase().includes(searchText),
  );
  return (
    <Panel
      title={number === null ? t("attributes") : t("attributesOf", { number })}
      headerRight={
        <Button size="xs" loading={saving.isPending} onClick={() => saving.mutate()}>
          {t("download")}
        </Button>
      }
    >
      <ErrorAlert error={saving.error} />
      <TextInput
        aria-label={t("findAttribute")}
        placeholder={t("findHint")}
        value={search}
        onChange={({ target }) => setSearch(target.value)}
      />
      <div className="scroll-y attributes">
        <QueryResult query={found}>
          {() => (
            <DataTable
              rows={lines.slice(0, MAX_SHOWN_LINES)}
              empty={t("noAttribute")}
              columns={[
                {
                  title: t("tag"),
                  cell: ({ tag, vr }) => (
                    <code>
                      {tag} {vr}
                    </code>
                  ),
                },
                {
                  title: t("name"),
                  kind: "prose",
                  cell: ({ parentPath, name }) => (
                    <>
                      <small>{parentPath}</small>
                      {name}
                    </>
                  ),
                },
                { title: t("value"), kind: "prose", cell: ({ value }) => value },
              ]}
            />
          )}
        </QueryResult>
      </div>
      {lines.length > MAX_SHOWN_LINES && (
        <Note>{t("firstAttributes", { shown: MAX_SHOWN_LINES, all: lines.length })}</Note>
      )}
    </Panel>
  );
}

function linesOf(attributes: readonly Attribute[], parentPath = ""): Line[] {
  return attributes.flatMap((attribute) => {
    const tag = `(${attribute.tag.slice(0, 4)},${attribute.tag.slice(4)})`;
    const isPrivate = Number.parseInt(attribute.tag.slice(0, 4), 16) % 2 === 1;
    const line = {
      parentPath,
      tag,
      vr: attribute.vr,
      name: attribute.keyword ?? (isPrivate ? t("private") : t("unknown")),
      value: textOf(attribute),
    };
    const nested = attribute.items.flatMap((item, index) => {
      const path = `${parentPath}${attribute.keyword ?? tag} ${index + 1} › `;
      return "attributes" in item
        ? linesOf(item.attributes, path)
        : { ...line, parentPath: path, name: t("asJson"), value: JSON.stringify(item.json) };
    });
    return [line, ...nested];
  });
}

function textOf({ vr, items, string, base64, bulkDataUrl }: Attribute): string {
  if (vr === "SQ") return t("items", { count: items.length });
  return (
    string ??
    (base64 ? t("binary", { count: atob(base64).length }) : bulkDataUrl ? t("bulkData") : "")
  );
}
