// The archive's first page, where users search for studies and add files.
import { Anchor, Button, Group, TextInput } from "@mantine/core";
import { useThrottledCallback } from "@mantine/hooks";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { StudiesDocument, type StudyFilter, WatchInstancesDocument } from "../../sdk/index.ts";
import { usePagedQuery } from "../api/requests.ts";
import { useSubscription } from "../api/streams.ts";
import { ListTable } from "../components/data-table.tsx";
import { Form } from "../components/form.tsx";
import { Note, Page, Panel } from "../components/panel.tsx";
import { formatBytes, formatNumber, NO_VALUE } from "../format.ts";
import { nameOf, PatientId } from "./patient.tsx";
import { Thumbnail } from "./picture.tsx";
import { StorePanel, studyPath } from "./store-panel.tsx";
import { t } from "./texts.ts";

const TEXT_FIELDS = ["patientName", "patientId", "description", "accessionNumber"] as const;

export function ImagingPage(): ReactNode {
  return (
    <Page title={t("imaging")}>
      <StorePanel />
      <Studies />
    </Page>
  );
}

function Studies(): ReactNode {
  // The filter is not in the URL, because patient names would stay in the browser's history.
  const [filter, setFilter] = useState<StudyFilter>({});
  const studies = usePagedQuery(StudiesDocument, { filter, first: 20 }, (data) => data.studies);
  useSubscription(WatchInstancesDocument, {}, useThrottledCallback(studies.reload, 2000));
  const total = studies.data?.studies.totalCount;
  return (
    <Panel
      title={t("studies")}
      headerRight={total !== undefined && <Note>{t("studyCount", { count: total })}</Note>}
    >
      <Form
        onSubmit={(field) =>
          setFilter({
            ...Object.fromEntries(
              [...TEXT_FIELDS, "from", "to"].map((name) => [name, field(name)]),
            ),
            modalities:
              field("modalities")
                ?.toUpperCase()
                .match(/[^\s,]+/g) ?? undefined,
          })
        }
      >
        {TEXT_FIELDS.map((name) => (
          <TextInput key={name} name={name} label={t(name)} autoComplete="off" flex="1 1 140px" />
        ))}
        <TextInput name="modalities" label={t("modality")} placeholder="CT, MR" flex="0 1 100px" />
        <TextInput name="from" label={t("from")} type="date" />
        <TextInput name="to" label={t("to")} type="date" />
        <Button type="submit" variant="filled">
          {t("search")}
        </Button>
      </Form>
      <ListTable
        list={studies}
        empty={Object.values(filter).some(Boolean) ? t("noStudyMatches") : t("emptyArchive")}
        columns={[
          {
            title: t("patient"),
            cell: ({ uid, patient, thumbnailUrl }) => (
              <Group gap="sm" wrap="nowrap">
                <Thumbnail url={thumbnailUrl} />
                <Anchor inherit component={Link} href={studyPath(uid)}>
                  {nameOf(patient)}
                </Anchor>
              </Group>
            ),
          },
          {
            title: t("patientId"),
            kind: "prose",
            cell: ({ patient }) => <PatientId {...patient} />,
          },
          { title: t("date"), cell: ({ date }) => date ?? NO_VALUE },
          { title: t("modality"), cell: ({ modalities }) => modalities.join(", ") },
          { title: t("description"), kind: "prose", cell: ({ description }) => description },
          {
            title: t("series"),
            kind: "numeric",
            cell: ({ seriesCount }) => formatNumber(seriesCount),
          },
          {
            title: t("instances"),
            kind: "numeric",
            cell: ({ instanceCount }) => formatNumber(instanceCount),
          },
          { title: t("size"), kind: "numeric", cell: (study) => formatBytes(study.bytes) },
        ]}
      />
    </Panel>
  );
}
