// The image area of the viewer. Dragging changes the window (brightness and contrast).
import { type PointerEvent, type ReactNode, useEffect, useEffectEvent, useRef } from "react";
import { formatNumber } from "../format.ts";
import { Picture } from "./picture.tsx";
import type { ImageWindow, RenderedSlice } from "./slices.ts";
import { t } from "./texts.ts";

/** Dragging this many pixels doubles the window's width, or moves its level by one width. */
const DRAG_PIXELS = 200;
/** A touchpad sends many small movements where a wheel sends one. */
const WHEEL_PIXELS = 40;

interface Props {
  readonly view: RenderedSlice | undefined;
  /** How many images the viewer can step through. */
  readonly total: number;
  readonly window: ImageWindow | undefined;
  readonly onStep: (offset: number) => void;
  readonly onWindowChange: (window: ImageWindow) => void;
}

export function Viewport({ view, total, window, onStep, onWindowChange }: Props): ReactNode {
  const frame = useRef<HTMLElement>(null);
  const dragStart = useRef<ImageWindow & { x: number; y: number }>(null);
  const step = useEffectEvent(onStep);
  useEffect(() => {
    if (total < 2) return;
    let scrolled = 0;
    function onWheel(event: WheelEvent): void {
      event.preventDefault();
      scrolled +=
        event.deltaMode === WheelEvent.DOM_DELTA_PIXEL ? event.deltaY : event.deltaY * WHEEL_PIXELS;
      if (Math.abs(scrolled) < WHEEL_PIXELS) return;
      step(Math.sign(scrolled));
      scrolled = 0;
    }
    const element = frame.current;
    // React's wheel listeners are passive, so they cannot stop the page from scrolling.
    element?.addEventListener("wheel", onWheel, { passive: false });
    return () => element?.removeEventListener("wheel", onWheel);
  }, [total]);

  function startDrag({
    button,
    pointerType,
    pointerId,
    clientX: x,
    clientY: y,
    currentTarget,
  }: PointerEvent): void {
    if (!window || button !== 0 || pointerType === "touch") return;
    dragStart.current = { ...window, x, y };
    currentTarget.setPointerCapture(pointerId);
  }

  function drag({ clientX, clientY }: PointerEvent): void {
    if (!dragStart.current) return;
    const { center, width, x, y } = dragStart.current;
    const rounded = (value: number): number =>
      Math.abs(value) > 50 ? Math.round(value) : Number(value.toPrecision(3));
    onWindowChange({
      center: rounded(center + (width * (clientY - y)) / DRAG_PIXELS),
      width: rounded(width * 2 ** ((clientX - x) / DRAG_PIXELS)),
    });
  }

  return (
    <figure
      ref={frame}
      className="viewport"
      onPointerDown={startDrag}
      onPointerMove={drag}
      onLostPointerCapture={() => {
        dragStart.current = null;
      }}
    >
      {view?.bitmap && (
        <Picture
          bitmap={view.bitmap}
          aspect={view.aspect}
          label={t("imageNumber", { number: view.slice.index + 1 })}
        />
      )}
      {view && !view.bitmap && <p>{t("noPixels")}</p>}
      {view && <Caption view={view} total={total} />}
    </figure>
  );
}

function Caption({
  view: { slice, window, defaultWindow },
  total,
}: {
  readonly view: RenderedSlice;
  readonly total: number;
}): ReactNode {
  const { number: instanceNumber, frameCount, position, columns, rows } = slice.instance;
  return (
    <figcaption>
      <span>{t("imageOf", { number: slice.index + 1, total })}</span>
      <span>
        {[
          instanceNumber !== null && t("instanceNumber", { number: instanceNumber }),
          frameCount > 1 && t("frameNumber", { number: slice.frame }),
        ]
          .filter(Boolean)
          .join(", ")}
      </span>
      <span>
        {window ? `L ${window.center} W ${window.width}` : defaultWindow && t("defaultWindow")}
      </span>
      <span>
        {[
          columns && `${columns} × ${rows}`,
          position !== null &&
            frameCount === 1 &&
            t("position", { position: formatNumber(position) }),
        ]
          .filter(Boolean)
          .join(" ")}
      </span>
    </figcaption>
  );
}
