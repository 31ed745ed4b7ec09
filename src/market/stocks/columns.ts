// SQL expressions on the `stocks` table that several queries share.
import { getTableColumns, type SQL, type SQLWrapper, sql } from "drizzle-orm";
import type { Day } from "../../platform/dates.ts";
import { stocks } from "./tables.ts";

/**
 * True until a real stock exists. After that, lists, screens and completeness leave out the
 * simulated stocks.
 */
export const SHOWS_SIMULATED = sql`not exists (select from stocks real where not real.simulated)`;

/** The day, or null if the stock was seen on the market after it. */
const unlessSeenLater = (day: SQLWrapper): SQL<Day | null> =>
  sql`case when ${day} >= coalesce(${stocks.lastSeenOn}, ${day}) then ${day} end`;
const DELISTED_ON = unlessSeenLater(stocks.delistedOn);
/** True for the simulated stocks until a real stock exists, and then for the real ones. */
export const IS_SHOWN = sql`${stocks.simulated} = ${SHOWS_SIMULATED}`;
/** `missingSince` is the day on which a complete list of its market first lacked the stock. */
export const IS_LISTED = sql`${DELISTED_ON} is null and ${unlessSeenLater(stocks.missingSince)} is null`;
const { lastSeenOn: _, missingSince: __, ...STORED_COLUMNS } = getTableColumns(stocks);
export const STOCK_COLUMNS = { ...STORED_COLUMNS, delistedOn: DELISTED_ON };
