import { Paper, UnstyledButton } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { StudyDocument, type StudyQuery } from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer } from "../components/answer.tsx";
import { Empty, Facts, Page } from "../components/panel.tsx";
import { ABSENT } from "../format.ts";
import { nameOf, PatientId } from "./patient.tsx";
import { Thumbnail } from "./picture.tsx";
import { SeriesView } from "./series-view.tsx";
import { t } from "./texts.ts";

export function StudyPage({ uid }: { readonly uid: string }): ReactNode {
  const found = useData(StudyDocument, { uid });
  // The title goes into the browser's history, so it does not name the patient.
  return (
    <Page title={t("study")}>
      <Answer of={found}>
        {({ study }) => (study ? <Study {...study} /> : <Empty>{t("noSuchStudy")}</Empty>)}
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
        aria-label={t("details")}
        withBorder
        radius="md"
        className="panel details"
      >
        <Facts
          of={{
            [t("patient")]: nameOf(patient),
            [t("patientId")]: <PatientId {...patient} />,
            [t("born")]: patient.birthDate ?? ABSENT,
            [t("sex")]: patient.sex ?? ABSENT,
            [t("examined")]: [
              date ?? ABSENT,
              time
                ?.match(/^(\d\d)(\d\d)/)
                ?.slice(1)
                .join(":"),
            ].join(" "),
            [t("accessionNumber")]: accessionNumber ?? ABSENT,
            [t("description")]: description ?? ABSENT,
          }}
        />
        <nav className="series" aria-label={t("series")}>
          {series.map((one) => (
            <UnstyledButton
              key={one.uid}
              aria-pressed={one === chosen}
              onClick={() => choose(one.uid)}
            >
              <Thumbnail url={one.thumbnailUrl} />
              <span>
                <b>{one.description ?? t("seriesNumber", { number: one.number ?? "" })}</b>
                <small>
                  {[one.modality, t("instanceCount", { count: one.instanceCount })]
                    .filter(Boolean)
                    .join(" · ")}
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
