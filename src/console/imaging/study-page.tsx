import { Paper, UnstyledButton } from "@mantine/core";
import { type ReactNode, useState } from "react";
import { StudyDocument, type StudyQuery } from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, LabeledValues, Page } from "../components/panel.tsx";
import { QueryResult } from "../components/query-result.tsx";
import { NO_VALUE } from "../format.ts";
import { nameOf, PatientId } from "./patient.tsx";
import { Thumbnail } from "./picture.tsx";
import { SeriesView } from "./series-view.tsx";
import { t } from "./texts.ts";

export function StudyPage({ uid }: { readonly uid: string }): ReactNode {
  const found = useApiQuery(StudyDocument, { uid });
  // The title goes into the browser's history, so it does not name the patient.
  return (
    <Page title={t("study")}>
      <QueryResult query={found}>
        {({ study }) =>
          study ? <Study {...study} /> : <EmptyState>{t("noSuchStudy")}</EmptyState>
        }
      </QueryResult>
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
        <LabeledValues
          values={{
            [t("patient")]: nameOf(patient),
            [t("patientId")]: <PatientId {...patient} />,
            [t("born")]: patient.birthDate ?? NO_VALUE,
            [t("sex")]: patient.sex ?? NO_VALUE,
            [t("examined")]: [
              date ?? NO_VALUE,
              time
                ?.match(/^(\d\d)(\d\d)/)
                ?.slice(1)
                .join(":"),
            ].join(" "),
            [t("accessionNumber")]: accessionNumber ?? NO_VALUE,
            [t("description")]: description ?? NO_VALUE,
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
