// Shows one series of a study, slice by slice.
import { Slider } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactNode, useMemo, useState } from "react";
import {
  type InstanceFragment,
  type SeriesFragment,
  SeriesInstancesDocument,
} from "../../sdk/index.ts";
import { useApiQuery } from "../api/requests.ts";
import { EmptyState, Note, Panel } from "../components/panel.tsx";
import { ErrorAlert, QueryResult } from "../components/query-result.tsx";
import { Attributes } from "./attributes.tsx";
import { type ImageWindow, type Slice, slicesOf, useRenderedSlice } from "./slices.ts";
import { t } from "./texts.ts";
import { Viewport } from "./viewport.tsx";
import { WindowControls } from "./window-controls.tsx";

export function SeriesView({
  series: { uid, modality },
}: {
  readonly series: SeriesFragment;
}): ReactNode {
  return (
    <QueryResult query={useApiQuery(SeriesInstancesDocument, { uid })}>
      {({ series }) =>
        series?.instances.length ? (
          <SliceViewer instances={series.instances} isCt={modality === "CT"} />
        ) : (
          <EmptyState>{t("seriesDeleted")}</EmptyState>
        )
      }
    </QueryResult>
  );
}

function SliceViewer({
  instances,
  isCt,
}: {
  readonly instances: readonly InstanceFragment[];
  readonly isCt: boolean;
}): ReactNode {
  const slices = useMemo(() => slicesOf(instances), [instances]);
  const clamp = (index: number): number => Math.max(0, Math.min(index, slices.length - 1));
  const [requestedIndex, setIndex] = useState(0);
  const index = clamp(requestedIndex);
  const [window, setWindow] = useState<ImageWindow>();
  const { view, error } = useRenderedSlice(slices, index, window);
  const [debouncedInstance] = useDebouncedValue((slices[index] as Slice).instance, 200);
  const currentWindow = view?.defaultWindow && (window ?? view.defaultWindow);
  return (
    <div className="viewer">
      <Panel title={t("images")} headerRight={<Note>{t("notForDiagnosis")}</Note>}>
        <Viewport
          view={view}
          total={slices.length}
          window={currentWindow}
          onStep={(offset) => setIndex((before) => clamp(clamp(before) + offset))}
          onWindowChange={setWindow}
        />
        <ErrorAlert error={error} title={t("cannotShow", { number: index + 1 })} />
        {slices.length > 1 && (
          <Slider
            thumbLabel={t("image")}
            label={null}
            min={1}
            max={slices.length}
            value={index + 1}
            onChange={(value) => setIndex(value - 1)}
          />
        )}
        {currentWindow && (
          <WindowControls
            window={currentWindow}
            isDefault={!window}
            isCt={isCt}
            onChange={setWindow}
          />
        )}
      </Panel>
      <Attributes instance={debouncedInstance} />
    </div>
  );
}
