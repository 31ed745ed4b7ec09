// Shows one series of a study, slice by slice.
import { Slider } from "@mantine/core";
import { useDebouncedValue } from "@mantine/hooks";
import { type ReactNode, useMemo, useState } from "react";
import {
  type InstanceFragment,
  type SeriesFragment,
  SeriesInstancesDocument,
} from "../../sdk/index.ts";
import { useData } from "../api/requests.ts";
import { Answer, Failure } from "../components/answer.tsx";
import { Empty, Note, Panel } from "../components/panel.tsx";
import { Attributes } from "./attributes.tsx";
import { type ImageWindow, type Slice, slicesOf, useView } from "./slices.ts";
import { t } from "./texts.ts";
import { Viewport } from "./viewport.tsx";
import { WindowControls } from "./window-controls.tsx";

export function SeriesView({
  series: { uid, modality },
}: {
  readonly series: SeriesFragment;
}): ReactNode {
  return (
    <Answer of={useData(SeriesInstancesDocument, { uid })}>
      {({ series }) =>
        series?.instances.length ? (
          <Stack instances={series.instances} isCt={modality === "CT"} />
        ) : (
          <Empty>{t("seriesDeleted")}</Empty>
        )
      }
    </Answer>
  );
}

function Stack({
  instances,
  isCt,
}: {
  readonly instances: readonly InstanceFragment[];
  readonly isCt: boolean;
}): ReactNode {
  const slices = useMemo(() => slicesOf(instances), [instances]);
  const clamp = (index: number): number => Math.max(0, Math.min(index, slices.length - 1));
  const [wanted, setIndex] = useState(0);
  const index = clamp(wanted);
  const [window, setWindow] = useState<ImageWindow>();
  const { view, error } = useView(slices, index, window);
  const [settled] = useDebouncedValue((slices[index] as Slice).instance, 200);
  const current = view?.defaultWindow && (window ?? view.defaultWindow);
  return (
    <div className="viewer">
      <Panel title={t("images")} aside={<Note>{t("notForDiagnosis")}</Note>}>
        <Viewport
          view={view}
          total={slices.length}
          window={current}
          onStep={(by) => setIndex((before) => clamp(clamp(before) + by))}
          onWindow={setWindow}
        />
        <Failure error={error} title={t("cannotShow", { number: index + 1 })} />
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
        {current && (
          <WindowControls window={current} isDefault={!window} isCt={isCt} onChange={setWindow} />
        )}
      </Panel>
      <Attributes instance={settled} />
    </div>
  );
}
