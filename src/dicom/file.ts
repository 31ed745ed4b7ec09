import { asBuffer, concatToNewBuffer } from "./bytes.ts";
import { Dataset, forEachDataset } from "./dataset.ts";
import { DiskFile, writeAtomically } from "./disk.ts";
import type { Element } from "./element.ts";
import { DicomError } from "./errors.ts";
import {
  SOP_CLASS,
  SOP_INSTANCE,
  TRANSFER_SYNTAX_UID,
  UIDS_COPIED_TO_META,
  uidIn,
} from "./meta.ts";
import { decodeFrame, type Frame } from "./pixels/decode.ts";
import { decompress } from "./pixels/decompress.ts";
import { FrameIndex } from "./pixels/frames.ts";
import { countFrames } from "./pixels/image.ts";
import { markIfEncapsulated } from "./read/fragments.ts";
import { ParserInput, type ReadOptions, runToEnd, Warnings, WINDOW_BYTES } from "./read/input.ts";
import { type Contents, readFile } from "./read/part10.ts";
import { type RenderOptions, renderPng } from "./render/render.ts";
import { PIXEL_DATA } from "./tag.ts";
import { describeSyntax, type SyntaxInfo, TransferSyntax } from "./transfer-syntax.ts";
import { addValueWarnings } from "./value-warnings.ts";
import { completeMeta, copyUidToMeta, updateMetaLength } from "./write/meta-group.ts";
import { writeFile } from "./write/part10.ts";

export interface OpenOptions extends ReadOptions {
  /**
   * Reads the header, and leaves large binary values on disk until they are asked for. Default:
   * false.
   */
  readonly lazy?: boolean;
}

export interface WriteOptions {
  /** An uncompressed syntax, or the file's own. Default: the one that the meta group names. */
  readonly transferSyntax?: string | undefined;
}

/** A data set with its meta information (PS3.10). */
export class DicomFile {
  readonly dataset: Dataset;
  readonly #contents: Contents;
  /** The data set's UID elements as they were last copied to the meta group. */
  readonly #uidsInMeta: (Element | undefined)[];
  #valuesChecked = false;
  #frames: FrameIndex | undefined;

  private constructor(contents: Contents) {
    this.dataset = contents.dataset;
    this.#contents = contents;
    this.#uidsInMeta = UIDS_COPIED_TO_META.map(([, tag]) => contents.dataset.get(tag));
  }

  /** The file keeps pointing into `bytes`, which must not change afterwards. */
  static fromBytes(bytes: Uint8Array | ArrayBuffer, options: ReadOptions = {}): DicomFile {
    if (!ArrayBuffer.isView(bytes) && !(bytes instanceof ArrayBuffer)) {
      throw new DicomError("INVALID_ARGUMENT", "fromBytes takes a Uint8Array or an ArrayBuffer");
    }
    const buffer = ArrayBuffer.isView(bytes) ? asBuffer(bytes) : Buffer.from(bytes);
    return new DicomFile(
      runToEnd(readFile(new ParserInput({ bytes: buffer, base: 0 }, buffer.length, options))),
    );
  }

  static async open(path: string | URL, options: OpenOptions = {}): Promise<DicomFile> {
    const disk = new DiskFile(path);
    return disk.use(async (read, size) => {
      const firstBytes = await read({
        start: 0,
        length: options.lazy ? Math.min(size, WINDOW_BYTES) : size,
      });
      if (firstBytes.length === size) return DicomFile.fromBytes(firstBytes, options);
      const reading = readFile(
        new ParserInput({ bytes: firstBytes, base: 0 }, size, options, disk),
      );
      let step = reading.next();
      while (!step.done) {
        step = reading.next({ bytes: await read(step.value), base: step.value.start });
      }
      return new DicomFile(step.value);
    });
  }

  /**
   * A new file around `dataset`, which needs a SOP Class and a SOP Instance UID. Nothing is
   * compressed.
   */
  static create(
    dataset: Dataset,
    transferSyntax: string = TransferSyntax.ExplicitLittleEndian,
  ): DicomFile {
    const syntax = describeSyntax(transferSyntax);
    const meta = new Dataset();
    for (const pair of UIDS_COPIED_TO_META) {
      const [, tag] = pair;
      if (!uidIn(dataset, tag)) {
        throw new DicomError("INVALID_ARGUMENT", `a new file needs a ${dataset.keywordOf(tag)}`, {
          tag,
        });
      }
      copyUidToMeta(meta, dataset, pair);
    }
    completeMeta(meta, syntax.uid);
    if (syntax.encapsulated) forEachDataset(dataset, markIfEncapsulated);
    checkEncapsulationMatches(dataset, syntax);
    return new DicomFile({ meta, dataset, syntax, warnings: new Warnings() });
  }

  /** Group 0002, updated from the data set's edits each time it is read. */
  get meta(): Dataset {
    const { meta } = this.#contents;
    for (const [index, pair] of UIDS_COPIED_TO_META.entries()) {
      const current = this.dataset.get(pair[1]);
      if (current !== this.#uidsInMeta[index]) copyUidToMeta(meta, this.dataset, pair);
      this.#uidsInMeta[index] = current;
    }
    updateMetaLength(meta);
    return meta;
  }

  /** The syntax that the file is really in, even if it declared another or none. */
  get transferSyntax(): string {
    return this.#contents.syntax.uid;
  }

  /** The byte at which the data set started when the file was read. Undefined for a new file. */
  get datasetOffset(): number | undefined {
    return this.#contents.datasetOffset;
  }

  get sopClassUid(): string | undefined {
    return this.#uid(SOP_CLASS);
  }

  get sopInstanceUid(): string | undefined {
    return this.#uid(SOP_INSTANCE);
  }

  /** Where the file breaks the standard. Its values are checked the first time this is read. */
  get warnings(): readonly string[] {
    if (!this.#valuesChecked) addValueWarnings({ ...this.#contents, meta: this.meta });
    this.#valuesChecked = true;
    return this.#contents.warnings.messages;
  }

  /** 0 without pixels. */
  get frameCount(): number {
    return countFrames(this.dataset);
  }

  /** A frame as it is stored, counted from 0: still compressed, or native in little endian. */
  async readFrame(index = 0): Promise<Uint8Array> {
    return this.#frameIndex().read(index);
  }

  /** A frame's stored values, before any lookup table, rescale or window. */
  async decodeFrame(index = 0): Promise<Frame> {
    const frames = this.#frameIndex();
    return decodeFrame(await frames.read(index), frames.image, this.#contents.syntax);
  }

  /** A frame as an 8-bit PNG, as a viewer would show it. */
  async render(options: RenderOptions = {}): Promise<Uint8Array> {
    return renderPng(await this.decodeFrame(options.frame), this.dataset, options);
  }

  /** Loads every value that a lazy `open` left on disk. */
  async load(): Promise<void> {
    const onDisk: Element[] = [];
    for (const root of [this.#contents.meta, this.dataset]) {
      forEachDataset(root, (current) =>
        onDisk.push(...current.elements.filter(({ isLoaded }) => !isLoaded)),
      );
    }
    for (const element of onDisk) await element.load();
  }

  toBytes(options: WriteOptions = {}): Uint8Array {
    return concatToNewBuffer(this.#encode(options));
  }

  /** Writes atomically, and returns once the file is on disk. */
  async save(path: string | URL, options: WriteOptions = {}): Promise<void> {
    await this.load();
    await writeAtomically(path, this.#encode(options));
  }

  #encode({ transferSyntax }: WriteOptions): Uint8Array[] {
    const { meta, syntax } = this.#contents;
    const target = describeSyntax(transferSyntax ?? uidIn(meta, TRANSFER_SYNTAX_UID) ?? syntax.uid);
    if (target.encapsulated && target.uid !== syntax.uid) {
      const problem = `cannot convert to ${target.uid}: only the four native syntaxes can be produced`;
      throw new DicomError("UNSUPPORTED_TRANSFER_SYNTAX", problem);
    }
    const dataset =
      syntax.encapsulated && !target.encapsulated ? decompress(this.dataset, syntax) : this.dataset;
    checkEncapsulationMatches(dataset, target);
    return writeFile(meta, dataset, target);
  }

  #uid([metaTag, tag]: readonly [number, number]): string | undefined {
    return uidIn(this.dataset, tag) ?? uidIn(this.#contents.meta, metaTag);
  }

  #frameIndex(): FrameIndex {
    this.#frames = new FrameIndex(this.dataset, this.#frames);
    return this.#frames;
  }
}

function checkEncapsulationMatches(dataset: Dataset, { encapsulated, uid }: SyntaxInfo): void {
  const pixels = dataset.get(PIXEL_DATA);
  if (!pixels || pixels.length === 0 || pixels.isEncapsulated === encapsulated) return;
  const problem = `the pixels are ${encapsulated ? "native" : "encapsulated"}, which ${uid} does not allow`;
  throw new DicomError("INVALID_ARGUMENT", problem, { tag: PIXEL_DATA });
}
