import { printable } from "../platform/printable.ts";

const WIDTH = 24;
const REDRAW_MS = 80;

/** A one-line progress bar on standard error. It is drawn only on a terminal. */
export class ProgressBar {
  #drawnAt = 0;

  readonly show = (label: string, fraction: number): void => {
    const { stderr } = process;
    if (!stderr.isTTY || Date.now() - this.#drawnAt < REDRAW_MS) return;
    this.#drawnAt = Date.now();
    const bar = "█".repeat(Math.round(Math.min(1, fraction) * WIDTH)).padEnd(WIDTH, "░");
    // Korean characters take two columns, and a line that wraps cannot be redrawn.
    const maxLabelLength = Math.max(
      1,
      Math.floor(((stderr.columns || 80) - WIDTH - 8) / (/^[ -~]*$/.test(label) ? 1 : 2)),
    );
    stderr.write(
      `\r${bar} ${String(Math.floor(fraction * 100)).padStart(3)}%  ${printable(label).slice(-maxLabelLength)}\x1b[K`,
    );
  };

  clear(): void {
    if (this.#drawnAt > 0) process.stderr.write("\r\x1b[K");
  }
}
