import { LRUCache } from "lru-cache";
import type pg from "pg";
import type { Database } from "../../platform/database/database.ts";
import { unique } from "../../platform/lists.ts";
import { type AuditEntry, toAuditRecords } from "../audit.ts";
import type { instances, series, studies } from "../tables.ts";
import {
  type BatchRows,
  type ExistingRows,
  insertBatch,
  insertBatchIfExpected,
  type KnownSeries,
  type KnownStudy,
  selectExisting,
} from "./batch-statements.ts";
import type { Description, Person } from "./description.ts";
import type { Entry } from "./entries.ts";
import { comparableName, withSpellingsFrom } from "./folding.ts";
import { areParallel } from "./geometry.ts";
import { conflictingDetail, haveSameDetails } from "./patients.ts";
import { queryWithTryLock } from "./write-lock.ts";

/** More than the series that arrive at one time. */
const MAX_RECENT_ROWS = 256;

type StudyRow = Required<typeof studies.$inferInsert>;
type SeriesRow = Omit<Required<typeof series.$inferInsert>, "study"> & { parentUid: string };
type InstanceRow = Omit<Required<typeof instances.$inferInsert>, "series"> & { parentUid: string };

/** The studies and series stored recently, by UID. Another process may have changed them. */
export class RecentRows {
  readonly studies = new LRUCache<string, KnownStudy>({ max: MAX_RECENT_ROWS });
  readonly series = new LRUCache<string, KnownSeries>({ max: MAX_RECENT_ROWS });
}

/** What `selectExisting` needs to know of a file. */
function keysOf({ description: { instance, series, study, patient } }: Entry) {
  return {
    instanceUid: instance.uid,
    seriesUid: series.uid,
    studyUid: study.uid,
    patientId: patient.patientId,
    // The name's first group, between `=` signs as in the `search_name` column.
    spelling: `=${comparableName(patient.name)[0] ?? ""}=`,
  };
}

type FileRows = ReturnType<typeof keysOf> & { readonly expected: ExistingRows };

/**
 * Adds any number of files to the index in one statement. A batch starts from what the index has
 * under their UIDs, `add` works in memory, and one write stores the result. The caller must have
 * the imaging lock from `read` to `write`. A batch from `guess` is stored by `tryCommit`.
 */
export class IndexBatch {
  /** What the index has, together with what was added since. The keys are UIDs, or patients' ids. */
  readonly #known = {
    hashes: new Map<string, string>(),
    series: new Map<string, KnownSeries>(),
    studies: new Map<string, KnownStudy>(),
    patients: new Map<string, Person>(),
    /** By Patient ID. */
    idsWithPatientId: new Map<string | null, string[]>(),
  };
  readonly #rows = {
    patients: new Map<string, Person>(),
    studies: new Map<string, StudyRow>(),
    series: new Map<string, SeriesRow>(),
    instances: [] as InstanceRow[],
  };

  private constructor(private readonly files: readonly FileRows[]) {
    const known = this.#known;
    for (const file of files) {
      const { sha256, series, study, candidates, idsWithPatientId } = file.expected;
      if (sha256) known.hashes.set(file.instanceUid, sha256);
      if (series) known.series.set(file.seriesUid, series);
      if (study) known.studies.set(file.studyUid, study);
      if (idsWithPatientId) known.idsWithPatientId.set(file.patientId, idsWithPatientId);
      for (const person of candidates ?? []) known.patients.set(person.id, person);
    }
  }

  static async read(client: pg.ClientBase, entries: readonly Entry[]): Promise<IndexBatch> {
    const files = entries.map(keysOf);
    const rows = await selectExisting(client, { files: JSON.stringify(files) });
    return new IndexBatch(
      files.map((file, index) => ({ ...file, expected: rows[index] as ExistingRows })),
    );
  }

  /** Assumes that the index has only the recent rows for these UIDs, which is usually true. */
  static guess(recent: RecentRows, entries: readonly Entry[]): IndexBatch {
    const files = entries.map(keysOf).map((file) => ({
      ...file,
      expected: {
        sha256: null,
        series: recent.series.get(file.seriesUid) ?? null,
        study: recent.studies.get(file.studyUid) ?? null,
        candidates: null,
        idsWithPatientId: null,
      },
    }));
    return new IndexBatch(files);
  }

  /** The hash of the instance that has the file's UID. */
  storedHash({ instance }: Description): string | undefined {
    return this.#known.hashes.get(instance.uid);
  }

  /** Returns why the file conflicts with its stored series or study, or undefined. */
  conflictReason({ series, study, patient }: Description): string | undefined {
    const { studyUid = study.uid } = this.#known.series.get(series.uid) ?? {};
    if (studyUid !== study.uid) return "Its series is already stored under another study.";
    const stored = this.#known.studies.get(study.uid)?.patient;
    const difference = stored && conflictingDetail(patient, stored);
    return difference && `Its study is already stored for a patient with another ${difference}.`;
  }

  /** Adds an instance and the missing levels above it. Returns warnings for the sender. */
  add({ description, sha256, bytes, receivedAt = new Date() }: Entry): string[] {
    const { instance, series } = description;
    const { patient, warning } = this.#addPatient(description);
    this.#addToStudy(description, patient, bytes);
    this.#addToSeries(description);
    this.#known.hashes.set(instance.uid, sha256);
    this.#rows.instances.push({ ...instance, parentUid: series.uid, sha256, bytes, receivedAt });
    return warning ? [warning] : [];
  }

  async write(client: pg.ClientBase, auditEntries: readonly AuditEntry[] = []): Promise<void> {
    if (this.#rows.instances.length === 0 && auditEntries.length === 0) return;
    await insertBatch(client, this.#toJson(auditEntries));
  }

  /** Takes the lock and commits. Returns false if the lock was busy or the guess was wrong. */
  async tryCommit(db: Database, auditEntries: readonly AuditEntry[]): Promise<boolean> {
    const values = { ...this.#toJson(auditEntries), files: JSON.stringify(this.files) };
    const [result] = await queryWithTryLock(db, insertBatchIfExpected(values));
    return result?.isWritten === true;
  }

  rememberIn(recent: RecentRows): void {
    for (const [uid, study] of this.#known.studies) recent.studies.set(uid, study);
    for (const [uid, series] of this.#known.series) recent.series.set(uid, series);
  }

  #toJson(auditEntries: readonly AuditEntry[]): BatchRows {
    const { patients, studies, series, instances } = this.#rows;
    return {
      patients: JSON.stringify([...patients.values()]),
      studies: JSON.stringify([...studies.values()]),
      series: JSON.stringify([...series.values()]),
      instances: JSON.stringify(instances),
      records: toAuditRecords(auditEntries),
    };
  }

  #addPatient({ patient: given, study }: Description): { patient: Person; warning?: string } {
    const studyPatient = this.#known.studies.get(study.uid)?.patient;
    const stored = studyPatient ?? this.#findPatient(given);
    if (stored) {
      const latest = this.#rows.patients.get(stored.id) ?? stored;
      const searchName = withSpellingsFrom(latest.searchName, given.searchName);
      if (searchName !== latest.searchName) {
        this.#rows.patients.set(stored.id, { ...latest, searchName });
      }
    } else {
      this.#rows.patients.set(given.id, given);
      this.#known.patients.set(given.id, given);
    }
    const patient = stored ?? given;
    if (!studyPatient) return { patient, warning: this.#registerPatientId(patient) };
    const warning = "it gives more or fewer patient details than its study, whose patient it joins";
    return haveSameDetails(studyPatient, given) ? { patient } : { patient, warning };
  }

  /** The id is not enough: it is a hash of the spelling of the name that was stored first. */
  #findPatient(given: Person): Person | undefined {
    if (!given.patientId) return undefined;
    return [...this.#known.patients.values()].find((person) => haveSameDetails(person, given));
  }

  /** Returns a warning if the Patient ID does not identify the patient. */
  #registerPatientId({ id, patientId }: Person): string | undefined {
    if (!patientId) return "it has no Patient ID, so its study has a patient of its own";
    const ids = unique([...(this.#known.idsWithPatientId.get(patientId) ?? []), id]);
    this.#known.idsWithPatientId.set(patientId, ids);
    return ids.length > 1
      ? "a patient with other details has the same Patient ID; the two are kept apart"
      : undefined;
  }

  #addToStudy({ study, series }: Description, patient: Person, bytes: number): void {
    const row = this.#rows.studies.get(study.uid) ?? {
      ...study,
      // A stored study or series keeps its own attributes, so these are not sent.
      attributes: this.#known.studies.has(study.uid) ? {} : study.attributes,
      patient: patient.id,
      modalities: [...(this.#known.studies.get(study.uid)?.modalities ?? [])],
      seriesCount: 0,
      instanceCount: 0,
      bytes: 0,
    };
    row.instanceCount++;
    row.bytes += bytes;
    if (!this.#known.series.has(series.uid)) {
      row.seriesCount++;
      if (series.modality) row.modalities = unique([...row.modalities, series.modality]).sort();
    }
    this.#rows.studies.set(study.uid, row);
    this.#known.studies.set(study.uid, { patient, modalities: row.modalities });
  }

  #addToSeries({ series, study }: Description): void {
    const stored = this.#known.series.get(series.uid) ?? series;
    // The normal vector of the series' slices, or null if they are not all parallel.
    const normal = areParallel(stored.normal, series.normal) ? stored.normal : null;
    const row = this.#rows.series.get(series.uid) ?? {
      ...series,
      attributes: this.#known.series.has(series.uid) ? {} : series.attributes,
      parentUid: study.uid,
      instanceCount: 0,
    };
    row.instanceCount++;
    row.normal = normal;
    this.#rows.series.set(series.uid, row);
    this.#known.series.set(series.uid, { studyUid: study.uid, normal });
  }
}
