import { StringDecoder } from "node:string_decoder";
import { ZipReader } from "../../../platform/files/zip.ts";
import { STOCK_CODE } from "../../types.ts";
import { DartError, unexpectedAnswer } from "./errors.ts";

/** A company that has a stock code, or had one before it was delisted. */
export interface DartCompany {
  /** DART's own number for the company, 8 digits. */
  readonly corpCode: string;
  /** The code of its common share. */
  readonly code: string;
}

/** The real file is about 30 MB. */
const MAX_XML_BYTES = 256 * 2 ** 20;
/** A real entry is about 250 characters. */
const MAX_ENTRY_LENGTH = 100_000;
const ENTRY_END = "</list>";

/** Reads the zip from `corpCode.xml` in chunks, so that it never blocks the event loop. */
export async function readCompanies(bytes: Buffer): Promise<DartCompany[]> {
  const companies: DartCompany[] = [];
  try {
    for await (const entry of readXmlEntries(bytes)) {
      const corpCode = /<corp_code>(\d{8})</.exec(entry)?.[1];
      const code = /<stock_code>(\w{6})</.exec(entry)?.[1];
      if (corpCode && code && STOCK_CODE.test(code)) companies.push({ corpCode, code });
    }
  } catch (error) {
    throw error instanceof DartError ? error : unexpectedAnswer("the zip of companies is damaged");
  }
  if (companies.length === 0) throw unexpectedAnswer("no company has a stock code");
  return companies;
}

async function* readXmlEntries(bytes: Buffer): AsyncGenerator<string> {
  const zip = await ZipReader.open(bytes);
  try {
    const member = (await zip.members()).find(({ name }) => /\.xml$/i.test(name));
    if (!member) throw unexpectedAnswer("the zip of companies has no XML file");
    if (member.size > MAX_XML_BYTES) throw unexpectedAnswer("the list of companies is too large");
    const decoder = new StringDecoder();
    let unfinished = "";
    for await (const chunk of member.open()) {
      const entries = (unfinished + decoder.write(chunk)).split(ENTRY_END);
      unfinished = entries.pop() ?? "";
      if (unfinished.length > MAX_ENTRY_LENGTH) throw unexpectedAnswer("a company has no end tag");
      yield* entries;
    }
  } finally {
    zip.close();
  }
}
