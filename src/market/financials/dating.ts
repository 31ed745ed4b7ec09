import { type Day, type DayNumber, dayNumber, dayOf } from "../../platform/dates.ts";
import type { TradingCalendar } from "../calendar/calendar.ts";
import type { FiscalQuarter } from "../financial-types.ts";
import { type Amounts, contradicts, hasExtraAmount, mergeAmounts, UNREADABLE } from "./amounts.ts";
import type { StatementVersion } from "./versions.ts";

// Decides from which day each version of a report may be used. That day is called `knownOn`. A
// version comes either from DART's API, with a receipt number (접수번호), or from one of DART's bulk
// files (재무정보 일괄다운로드), without one.

const INTERIM_DEADLINE_DAYS = 45;
const ANNUAL_DEADLINE_DAYS = 90;

export interface FilingDay {
  readonly filedOn: DayNumber;
  /** False for a correction (정정). */
  readonly original: boolean;
}

export interface Dated {
  /** The first trading day on which it may be used. */
  readonly knownOn: DayNumber;
  /** True unless exactly these amounts are known to have been filed on the day before `knownOn`. */
  readonly estimated: boolean;
}

export class DatedStatement implements Dated {
  #amounts: Amounts | undefined;

  constructor(
    readonly version: StatementVersion,
    readonly knownOn: DayNumber,
    readonly estimated: boolean,
  ) {}

  get amounts(): Amounts {
    this.#amounts ??= JSON.parse(this.version.amounts) as Amounts;
    return this.#amounts;
  }
}

/** The last day on which the law allows a report to be filed. */
export function filingDeadline(
  calendar: TradingCalendar,
  periodEnd: Day,
  quarter: FiscalQuarter,
): Day {
  return dayOf(deadlineOf(calendar, dayNumber(periodEnd), quarter));
}

/** A deadline that falls on a holiday moves to the next working day. */
function deadlineOf(calendar: TradingCalendar, periodEnd: DayNumber, quarter: FiscalQuarter) {
  const days = quarter === 4 ? ANNUAL_DEADLINE_DAYS : INTERIM_DEADLINE_DAYS;
  return openDayFrom(calendar, periodEnd + days);
}

function openDayFrom(calendar: TradingCalendar, first: DayNumber): DayNumber {
  let day = first;
  while (!calendar.isOpenOn(day)) day++;
  return day;
}

/** Finds `knownOn` for the statements and dividends of one report. */
export class ReportDates {
  /** The day of the original filing, or else the best estimate of it. */
  readonly #firstFiledOn: DayNumber;
  /** The filing day of the oldest version that came with a receipt number. */
  readonly #oldestReceiptOn: DayNumber;

  /** @param versions All versions of all the report's statements. */
  constructor(
    private readonly calendar: TradingCalendar,
    versions: readonly StatementVersion[],
    private readonly filings: readonly FilingDay[],
  ) {
    const hasOriginal = filings.some(({ original }) => original);
    let firstFiledOn = Math.min(...filings.map(({ filedOn }) => filedOn));
    let oldestReceiptOn = Number.POSITIVE_INFINITY;
    // `publishedOn` is the day of the filing, or the day on which the bulk file was built.
    for (const { periodEnd, quarter, receipt, publishedOn } of versions) {
      if (!hasOriginal) {
        firstFiledOn = Math.min(firstFiledOn, deadlineOf(calendar, periodEnd, quarter));
      }
      if (publishedOn === null) continue;
      firstFiledOn = Math.min(firstFiledOn, publishedOn);
      if (receipt !== null) oldestReceiptOn = Math.min(oldestReceiptOn, publishedOn);
    }
    this.#firstFiledOn = firstFiledOn;
    this.#oldestReceiptOn = oldestReceiptOn;
  }

  /** The first day on which any part of the report may be used. */
  get firstKnownOn(): DayNumber {
    return this.#dayAfter(this.#firstFiledOn);
  }

  /** For something whose filing day is known. `isOldest` says that no older version is stored. */
  knownDayOfFiling(filedOn: DayNumber, isOldest: boolean): Dated {
    // What an older version of the report lacked was added by the correction.
    const isTreatedAsOriginal = isOldest && filedOn <= this.#oldestReceiptOn;
    const day = isTreatedAsOriginal ? Math.min(this.#firstFiledOn, filedOn) : filedOn;
    return { knownOn: this.#dayAfter(day), estimated: day !== filedOn };
  }

  /**
   * Gives each version of one statement its `knownOn`, oldest first. Versions without new
   * information are omitted.
   */
  withKnownDays(versions: readonly StatementVersion[]): DatedStatement[] {
    const dated: DatedStatement[] = [];
    // An unreadable copy must not make the intact file look like a later correction.
    const readable = versions.filter(({ amounts }) => amounts !== UNREADABLE);
    for (const version of sortAndMerge(readable.length > 0 ? readable : versions)) {
      const previous = dated.at(-1);
      if (version.receipt !== null && version.publishedOn !== null) {
        const { knownOn, estimated } = this.knownDayOfFiling(version.publishedOn, !previous);
        dated.push(new DatedStatement(version, knownOn, estimated));
        continue;
      }
      const knownOn = previous ? this.#correctionKnownOn(version, previous) : this.firstKnownOn;
      const statement = new DatedStatement(version, knownOn, true);
      if (!previous || hasNewInformation(statement, previous, dated)) dated.push(statement);
    }
    return dated;
  }

  /** A rebuilt bulk file holds the last correction that was filed before it was built. */
  #correctionKnownOn({ publishedOn }: StatementVersion, previous: DatedStatement): DayNumber {
    const builtOn = publishedOn ?? this.#firstFiledOn;
    const since = previous.version.publishedOn ?? this.#firstFiledOn;
    const corrections = this.filings
      .filter(({ original, filedOn }) => !original && filedOn >= since && filedOn <= builtOn)
      .map(({ filedOn }) => filedOn);
    return this.#dayAfter(corrections.length > 0 ? Math.max(...corrections) : builtOn);
  }

  #dayAfter(day: DayNumber): DayNumber {
    return openDayFrom(this.calendar, day + 1);
  }
}

/**
 * A bulk file that only repeats a filed version, or the bulk file before it, is not a correction.
 */
function hasNewInformation(
  { amounts }: DatedStatement,
  previous: DatedStatement,
  earlier: readonly DatedStatement[],
): boolean {
  const filed = earlier.filter(({ version }) => version.receipt !== null);
  if (filed.some((statement) => !contradicts(amounts, statement.amounts))) return false;
  return contradicts(amounts, previous.amounts) || hasExtraAmount(amounts, previous.amounts);
}

/**
 * Sorts versions from old to new. Bulk files without a date come first. Bulk files of one day have
 * no order, so they are merged into one version.
 */
function sortAndMerge(versions: readonly StatementVersion[]): readonly StatementVersion[] {
  if (versions.length === 1) return versions;
  const sorted = versions.toSorted(
    (a, b) =>
      (a.publishedOn ?? 0) - (b.publishedOn ?? 0) ||
      compareText(a.receipt ?? "", b.receipt ?? "") ||
      compareText(a.digest, b.digest),
  );
  const merged: StatementVersion[] = [];
  for (const version of sorted) {
    const last = merged.at(-1);
    if (last && last.receipt === version.receipt && last.publishedOn === version.publishedOn) {
      const amounts = mergeAmounts(JSON.parse(last.amounts), JSON.parse(version.amounts));
      const irregular = last.irregular || version.irregular;
      merged[merged.length - 1] = { ...last, irregular, amounts: JSON.stringify(amounts) };
    } else {
      merged.push(version);
    }
  }
  return merged;
}

function compareText(a: string, b: string): number {
  return Number(a > b) - Number(a < b);
}
