// After each day's indicators, writes the matches of a saved screen to screens/<date>.csv.
// Save a screen named "daily", copy this file into a folder, and name that folder in PIPELINES_DIR.

import { mkdir, rename, writeFile } from "node:fs/promises";
import { join } from "node:path";

const SCREEN = "daily";
const FOLDER = "screens";

const MATCHES = `query ($saved: String!, $date: Date!) {
  screen(saved: $saved, asOf: $date, first: 1) { universeSize totalCount csv }
}`;

/** @type {import("tickscan/jobs").Pipeline} */
export default {
  name: "screen_to_file",
  description: `Writes the matches of the saved screen "${SCREEN}" to a file.`,
  subject: "market",
  after: ["indicator_calculation"],
  tradingDaysOnly: true,
  tasks: {
    write: {
      description: "Screens the day, and writes a CSV file that Excel opens.",
      async run({ date, query, log }) {
        const { screen } = await query(MATCHES, { saved: SCREEN, date });
        if (screen.universeSize === 0) throw new Error(`The bars of ${date} are not stored yet.`);
        const path = join(FOLDER, `${date}.csv`);
        await mkdir(FOLDER, { recursive: true });
        // A task may be repeated or interrupted, so the file appears only once it is whole.
        await writeFile(`${path}.part`, screen.csv);
        await rename(`${path}.part`, path);
        log(`Wrote ${screen.totalCount} matches to ${path}.`);
      },
    },
  },
};
