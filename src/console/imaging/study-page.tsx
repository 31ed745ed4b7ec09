import { Paper, UnstyledButton } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { StudyDocument, type StudyQuery } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer } from "../components/answer.tsx";
import { Empty, Facts, Page } from "../components/panel.tsx";
import { ABSENT, count } from "../format.ts";
import { nameOf, PatientId } from "./patient.tsx";
import { Thumbnail } from "./picture.tsx";
import { SeriesView } from "./series-view.tsx";

export function StudyPage({ uid }: { readonly uid: string }): ReactNode {
  const found = useData(StudyDocument, { uid });
  // The title goes into the browser's history, so it does not name the patient.
  return (
    <Page title="Study">
      <Answer of={found}>
        {({ study }) =>
          study ? (
            <Study {...study} />
          ) : (
            <Empty>No study has this UID. It may have been deleted.</Empty>
          )
        }
      </Answer>
    </Page>
  );
}

function Study({
  patient,
  date,
  time,
  description,
  accessionNumber,
  series,
}: NonNullable<StudyQuery["study"]>): ReactNode {
  const [chosenUid, choose] = useState<string>();
  const chosen = series.find(({ uid }) => uid === chosenUid) ?? series[0];
  return (
    <>
      <Paper
        component="section"
        aria-label="Details"
        withBorder
        radius="md"
        className="panel details"
      >
        <Facts
          of={{
            Patient: nameOf(patient),
            "Patient ID": <PatientId {...patient} />,
            Born: patient.birthDate ?? ABSENT,
            Sex: patient.sex ?? ABSENT,
            Examined: [
              date ?? ABSENT,
              time
                ?.match(/^(\d\d)(\d\d)/)
                ?.slice(1)
                .join(":"),
            ].join(" "),
            "Accession number": accessionNumber ?? ABSENT,
            Description: description ?? ABSENT,
          }}
        />
        <nav className="series" aria-label="Series">
          {series.map((one) => (
            <UnstyledButton
              key={one.uid}
              aria-pressed={one === chosen}
              onClick={() => choose(one.uid)}
            >
              <Thumbnail url={one.thumbnailUrl} />
              <span>
                <b>{one.description ?? `Series ${one.number ?? ""}`}</b>
                <small>
                  {[one.modality, count(one.instanceCount, "instance")].filter(Boolean).join(" · ")}
                </small>
              </span>
            </UnstyledButton>
          ))}
        </nav>
      </Paper>
      {chosen && <SeriesView key={chosen.uid} series={chosen} />}
    </>
  );
}
