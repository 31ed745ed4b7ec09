import { Anchor, Button, Group, TextInput } from "@mantine/core";
import { useThrottledCallback } from "@mantine/hooks";
import { type ReactNode, useState } from "react";
import { Link } from "wouter";
import { StudiesDocument, type StudyFilter, WatchInstancesDocument } from "../../sdk/index.ts";
import { useList } from "../api/requests.ts";
import { useEvents } from "../api/streams.ts";
import { ListTable } from "../components/data-table.tsx";
import { Form } from "../components/form.tsx";
import { Note, Page, Panel } from "../components/panel.tsx";
import { ABSENT, bytes, count, number } from "../format.ts";
import { nameOf, PatientId } from "./patient.tsx";
import { Thumbnail } from "./picture.tsx";
import { StorePanel, studyPath } from "./store-panel.tsx";

const TEXT_FIELDS = {
  patientName: "Patient name",
  patientId: "Patient ID",
  description: "Description",
  accessionNumber: "Accession number",
};

export function ImagingPage(): ReactNode {
  return (
    <Page title="Imaging">
      <StorePanel />
      <Studies />
    </Page>
  );
}

function Studies(): ReactNode {
  // The filter is not in the URL, because patient names would stay in the browser's history.
  const [filter, setFilter] = useState<StudyFilter>({});
  const studies = useList(StudiesDocument, { filter, first: 20 }, (data) => data.studies);
  useEvents(WatchInstancesDocument, {}, useThrottledCallback(studies.reload, 2000));
  const total = studies.data?.studies.totalCount;
  return (
    <Panel
      title="Studies"
      aside={total !== undefined && <Note>{count(total, "study", "studies")}</Note>}
    >
      <Form
        onSubmit={(field) =>
          setFilter({
            ...Object.fromEntries(
              [...Object.keys(TEXT_FIELDS), "from", "to"].map((name) => [name, field(name)]),
            ),
            modalities:
              field("modalities")
                ?.toUpperCase()
                .match(/[^\s,]+/g) ?? undefined,
          })
        }
      >
        {Object.entries(TEXT_FIELDS).map(([name, label]) => (
          <TextInput key={name} name={name} label={label} autoComplete="off" flex="1 1 140px" />
        ))}
        <TextInput name="modalities" label="Modality" placeholder="CT, MR" flex="0 1 100px" />
        <TextInput name="from" label="From" type="date" />
        <TextInput name="to" label="To" type="date" />
        <Button type="submit" variant="filled">
          Search
        </Button>
      </Form>
      <ListTable
        of={studies}
        empty={
          Object.values(filter).some(Boolean)
            ? "No study matches. In an ID or a number, * stands for any characters."
            : "The archive is empty. Drop DICOM files above, or open the demo study."
        }
        columns={[
          {
            title: "Patient",
            cell: ({ uid, patient, thumbnailUrl }) => (
              <Group gap="sm" wrap="nowrap">
                <Thumbnail url={thumbnailUrl} />
                <Anchor inherit component={Link} href={studyPath(uid)}>
                  {nameOf(patient)}
                </Anchor>
              </Group>
            ),
          },
          { title: "Patient ID", kind: "prose", cell: ({ patient }) => <PatientId {...patient} /> },
          { title: "Date", cell: ({ date }) => date ?? ABSENT },
          { title: "Modality", cell: ({ modalities }) => modalities.join(", ") },
          { title: "Description", kind: "prose", cell: ({ description }) => description },
          { title: "Series", kind: "numeric", cell: ({ seriesCount }) => number(seriesCount) },
          {
            title: "Instances",
            kind: "numeric",
            cell: ({ instanceCount }) => number(instanceCount),
          },
          { title: "Size", kind: "numeric", cell: (study) => bytes(study.bytes) },
        ]}
      />
    </Panel>
  );
}
