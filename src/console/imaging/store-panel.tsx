// Uploads DICOM files, and shows the result of each.
import { Badge, Group, type MantineColor } from "@mantine/core";
import type { ReactNode } from "react";
import { useLocation } from "wouter";
import { DemoStudyCreateDocument, DicomStoreDocument, type StoreStatus } from "../../sdk/index.ts";
import { useApiMutation } from "../api/requests.ts";
import { ActionButton } from "../components/action-button.tsx";
import { DataTable } from "../components/data-table.tsx";
import { FileDrop } from "../components/file-drop.tsx";
import { Panel } from "../components/panel.tsx";
import { ErrorAlert, Warnings } from "../components/query-result.tsx";
import { formatNumber } from "../format.ts";
import { t } from "./texts.ts";

/** Ordered from the most serious status to the least. */
const COLORS: Readonly<Record<StoreStatus, MantineColor>> = {
  FAILED: "red",
  CONFLICT: "red",
  SKIPPED: "orange",
  REPLACED: "orange",
  DUPLICATE: "gray",
  STORED: "teal",
};

export const studyPath = (uid: string): string => `/imaging/studies/${uid}`;

export function StorePanel(): ReactNode {
  const [, navigate] = useLocation();
  const store = useApiMutation(DicomStoreDocument);
  const demo = useApiMutation(DemoStudyCreateDocument, ({ demoStudyCreate: { study } }) => {
    if (study) navigate(studyPath(study.uid));
  });
  const results = store.data?.data.dicomStore.files ?? [];
  const groups = (Object.keys(COLORS) as StoreStatus[])
    .map((status) => ({
      status,
      color: COLORS[status],
      files: results.filter((file) => file.status === status),
    }))
    .filter(({ files }) => files.length > 0);
  return (
    <Panel
      title={t("addFiles")}
      headerRight={
        <ActionButton
          requiredScope="imaging:write"
          size="xs"
          loading={demo.isPending}
          onClick={() => demo.mutate({})}
        >
          {t("openDemo")}
        </ActionButton>
      }
    >
      <FileDrop
        requiredScope="imaging:write"
        busy={store.isPending}
        onFiles={(files) => store.mutate({ files })}
      >
        {t("dropHint")}
      </FileDrop>
      <ErrorAlert error={store.error ?? demo.error} />
      <Warnings of={store.data?.warnings} />
      {groups.length > 0 && (
        <Group gap="xs" role="status">
          {groups.map(({ status, color, files }) => (
            <Badge key={status} color={color}>
              {t(`status.${status}`)}: {formatNumber(files.length)}
            </Badge>
          ))}
        </Group>
      )}
      <div className="scroll-y">
        <DataTable
          rows={groups
            .flatMap(({ files }) => files)
            .filter(({ reason, warnings }) => reason || warnings.length > 0)}
          columns={[
            { title: t("file"), kind: "prose", cell: ({ name }) => name },
            {
              title: t("outcome"),
              cell: ({ status }) => <Badge color={COLORS[status]}>{t(`status.${status}`)}</Badge>,
            },
            {
              title: t("why"),
              kind: "prose",
              cell: ({ reason, warnings }) => [reason, ...warnings].filter(Boolean).join(" · "),
            },
          ]}
        />
      </div>
    </Panel>
  );
}
