import { Button, TextInput } from "@mantine/core";
import { useMutation } from "@tanstack/react-query";
import { type ReactNode, useState } from "react";
import {
  type AttributeFragment,
  InstanceAttributesDocument,
  type InstanceFragment,
} from "../../sdk/index.ts";
import { tickscan } from "../api/client.ts";
import { useData } from "../api/requests.ts";
import { Answer, Failure } from "../components/answer.tsx";
import { DataTable } from "../components/data-table.tsx";
import { Note, Panel } from "../components/panel.tsx";
import { count } from "../format.ts";
import { saveFile } from "../save-file.ts";

const SHOWN_LINES = 500;

/** A query cannot recurse, so the deepest items come as DICOM JSON. */
interface Attribute extends AttributeFragment {
  readonly items: readonly ({ attributes: readonly Attribute[] } | { json: unknown })[];
}

interface Line {
  /** The path of the sequences and items that contain it. */
  readonly within: string;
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
  const found = useData(InstanceAttributesDocument, { uid });
  const saving = useMutation({
    mutationFn: async () => saveFile(`${uid}.dcm`, await tickscan.download(downloadUrl)),
  });
  const wanted = search.trim().toLowerCase();
  const lines = linesOf(found.data?.instance?.attributes ?? []).filter((line) =>
    Object.values(line).join(" ").toLowerCase().includes(wanted),
  );
  return (
    <Panel
      title={number === null ? "Attributes" : `Attributes of instance ${number}`}
      aside={
        <Button size="xs" loading={saving.isPending} onClick={() => saving.mutate()}>
          Download the file
        </Button>
      }
    >
      <Failure error={saving.error} />
      <TextInput
        aria-label="Find an attribute"
        placeholder="Find a name, tag or value"
        value={search}
        onChange={({ target }) => setSearch(target.value)}
      />
      <div className="capped attributes">
        <Answer of={found}>
          {() => (
            <DataTable
              rows={lines.slice(0, SHOWN_LINES)}
              empty="No attribute matches."
              columns={[
                {
                  title: "Tag",
                  cell: ({ tag, vr }) => (
                    <code>
                      {tag} {vr}
                    </code>
                  ),
                },
                {
                  title: "Name",
                  kind: "prose",
                  cell: ({ within, name }) => (
                    <>
                      <small>{within}</small>
                      {name}
                    </>
                  ),
                },
                { title: "Value", kind: "prose", cell: ({ value }) => value },
              ]}
            />
          )}
        </Answer>
      </div>
      {lines.length > SHOWN_LINES && (
        <Note>
          These are the first {SHOWN_LINES} of {count(lines.length, "attribute")}. Search for the
          others.
        </Note>
      )}
    </Panel>
  );
}

function linesOf(attributes: readonly Attribute[], within = ""): Line[] {
  return attributes.flatMap((attribute) => {
    const tag = `(${attribute.tag.slice(0, 4)},${attribute.tag.slice(4)})`;
    const isPrivate = Number.parseInt(attribute.tag.slice(0, 4), 16) % 2 === 1;
    const line = {
      within,
      tag,
      vr: attribute.vr,
      name: attribute.keyword ?? (isPrivate ? "Private" : "Unknown"),
      value: textOf(attribute),
    };
    const nested = attribute.items.flatMap((item, index) => {
      const path = `${within}${attribute.keyword ?? tag} ${index + 1} › `;
      return "attributes" in item
        ? linesOf(item.attributes, path)
        : { ...line, within: path, name: "As DICOM JSON", value: JSON.stringify(item.json) };
    });
    return [line, ...nested];
  });
}

function textOf({ vr, items, string, base64, bulkDataUrl }: Attribute): string {
  if (vr === "SQ") return count(items.length, "item");
  return (
    string ??
    (base64 ? `Binary, ${count(atob(base64).length, "byte")}` : bulkDataUrl ? "Bulk data" : "")
  );
}
