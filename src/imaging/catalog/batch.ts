import type pg from "pg";
import { unique } from "../../platform/lists.ts";
import { type AuditEntry, toAuditRecords } from "../audit.ts";
import type { instances, series, studies } from "../tables.ts";
import {
  insertBatch,
  type KnownSeries,
  type KnownStudy,
  selectExisting,
} from "./batch-statements.ts";
import type { Description, Person } from "./description.ts";
import type { Entry } from "./entries.ts";
import { comparableName, withSpellingsFrom } from "./folding.ts";
import { areParallel } from "./geometry.ts";
import { contradiction, haveSameDetails } from "./patients.ts";

type StudyRow = Required<typeof studies.$inferInsert>;
type SeriesRow = Omit<Required<typeof series.$inferInsert>, "study"> & { parentUid: string };
type InstanceRow = Omit<Required<typeof instances.$inferInsert>, "series"> & { parentUid: string };

/**
 * Adds any number of files to the index in two statements: `read` finds what the index has under
 * their UIDs, `add` works in memory, and `write` stores the result. The caller must have the
 * imaging lock throughout, and must not use a batch again after `write`.
 */
export class IndexBatch {
  /** What the index has, together with what was added since. The keys are UIDs, or patients' ids. */
  readonly #known = {
    hashes: new Map<string, string>(),
    series: new Map<string, KnownSeries>(),
    studies: new Map<string, KnownStudy>(),
    patients: new Map<string, Person>(),
    /** By Patient ID. */
    idHolders: new Map<string | null, string[]>(),
  };
  readonly #rows = {
    patients: new Map<string, Person>(),
    studies: new Map<string, StudyRow>(),
    series: new Map<string, SeriesRow>(),
    instances: [] as InstanceRow[],
  };

  private constructor(private readonly client: pg.ClientBase) {}

  static async read(client: pg.ClientBase, entries: readonly Entry[]): Promise<IndexBatch> {
    const files = entries.map(({ description: { instance, series, study, patient } }) => ({
      instanceUid: instance.uid,
      seriesUid: series.uid,
      studyUid: study.uid,
      patientId: patient.patientId,
      spelling: `=${comparableName(patient.name)[0] ?? ""}=`,
    }));
    const rows = await selectExisting(client, { files: JSON.stringify(files) });
    const batch = new IndexBatch(client);
    const known = batch.#known;
    for (const [index, file] of files.entries()) {
      const { sha256, series, study, candidates, idHolders } = rows[index] ?? {};
      if (sha256) known.hashes.set(file.instanceUid, sha256);
      if (series) known.series.set(file.seriesUid, series);
      if (study) known.studies.set(file.studyUid, study);
      if (idHolders) known.idHolders.set(file.patientId, idHolders);
      for (const person of candidates ?? []) known.patients.set(person.id, person);
    }
    return batch;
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
    const difference = stored && contradiction(patient, stored);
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

  async write(auditEntries: readonly AuditEntry[] = []): Promise<void> {
    const { patients, studies, series, instances } = this.#rows;
    if (instances.length === 0 && auditEntries.length === 0) return;
    await insertBatch(this.client, {
      patients: JSON.stringify([...patients.values()]),
      studies: JSON.stringify([...studies.values()]),
      series: JSON.stringify([...series.values()]),
      instances: JSON.stringify(instances),
      records: toAuditRecords(auditEntries),
    });
  }

  #addPatient({ patient: given, study }: Description): { patient: Person; warning?: string } {
    const ofStudy = this.#known.studies.get(study.uid)?.patient;
    const stored = ofStudy ?? this.#findPatient(given);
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
    if (!ofStudy) return { patient, warning: this.#registerPatientId(patient) };
    const warning = "it gives more or fewer patient details than its study, whose patient it joins";
    return haveSameDetails(ofStudy, given) ? { patient } : { patient, warning };
  }

  /** The id is not enough: it is made from whichever spelling of the name was stored first. */
  #findPatient(given: Person): Person | undefined {
    if (!given.patientId) return undefined;
    return [...this.#known.patients.values()].find((person) => haveSameDetails(person, given));
  }

  /** Returns a warning if the Patient ID does not identify the patient. */
  #registerPatientId({ id, patientId }: Person): string | undefined {
    if (!patientId) return "it has no Patient ID, so its study has a patient of its own";
    const holders = unique([...(this.#known.idHolders.get(patientId) ?? []), id]);
    this.#known.idHolders.set(patientId, holders);
    return holders.length > 1
      ? "a patient with other details has the same Patient ID; the two are kept apart"
      : undefined;
  }

  #addToStudy({ study, series }: Description, patient: Person, bytes: number): void {
    const row = this.#rows.studies.get(study.uid) ?? {
      ...study,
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
    const normal = areParallel(stored.normal, series.normal) ? stored.normal : null;
    const row = this.#rows.series.get(series.uid) ?? {
      ...series,
      parentUid: study.uid,
      instanceCount: 0,
    };
    row.instanceCount++;
    row.normal = normal;
    this.#rows.series.set(series.uid, row);
    this.#known.series.set(series.uid, { studyUid: study.uid, normal });
  }
}
