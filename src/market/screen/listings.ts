import type { Database } from "../../platform/database/database.ts";
import { companyCodeOf } from "../financials/company.ts";
import { stocks } from "../stocks/tables.ts";
import { bareStock, type Stock } from "../types.ts";
import { codeOfKey, keyOfCode, mapCodeKeys } from "./column-format.ts";

/** What was last known about a stock. */
export interface Listing extends Pick<Stock, "code" | "name" | "market" | "sector" | "kind"> {
  /** The code of the company's common share. */
  readonly company: string;
  /** `company` as a number, for fast look-ups. */
  readonly companyKey: number;
}

/** The stocks of one day. Each list has an item for each row of the day's columns. */
export interface StockRows {
  readonly codes: readonly string[];
  readonly listings: readonly Listing[];
}

/** The name, market, sector and kind of every stock. */
export class Listings {
  /** A key is a stock's code, read as a number in base 36. */
  readonly #byKey = new Map<number, Listing>();

  static async load(db: Database): Promise<Listings> {
    const { code, name, market, sector, kind } = stocks;
    const listings = new Listings();
    for (const stock of await db.select({ code, name, market, sector, kind }).from(stocks)) {
      listings.#add(stock);
    }
    return listings;
  }

  /** @param encoded A day's `code` column. */
  rowsOf(encoded: Buffer): StockRows {
    // If a stock was added after `load`, only its code is known.
    const listings = mapCodeKeys(
      encoded,
      (key) => this.#byKey.get(key) ?? this.#add(bareStock(codeOfKey(key))),
    );
    return { codes: listings.map(({ code }) => code), listings };
  }

  #add({ code, name, market, sector, kind }: Omit<Listing, "company" | "companyKey">): Listing {
    const company = companyCodeOf(code);
    const listing = { code, name, market, sector, kind, company, companyKey: keyOfCode(company) };
    this.#byKey.set(keyOfCode(code), listing);
    return listing;
  }
}
