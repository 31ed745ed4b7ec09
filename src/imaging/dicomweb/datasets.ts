// Sends a list of data sets, which is what searches and metadata requests return.

import type { DicomJson } from "../../dicom/index.ts";
import { sendMultipart } from "./multipart.ts";
import { DICOM_JSON, DICOM_XML, type DicomwebRequest, JSON_TYPES } from "./request.ts";
import { toXml } from "./xml.ts";

/** JSON, unless the client names XML. XML has one part for each data set (PS3.18 8.7.3.2). */
export function negotiateDatasets(request: DicomwebRequest): string {
  return request.negotiate(
    (wanted) =>
      JSON_TYPES.find((type) => wanted.accepts(type)) ??
      (wanted.parts?.essence === DICOM_XML ? DICOM_XML : undefined),
    `${DICOM_JSON} or multipart/related; type="${DICOM_XML}"`,
  );
}

/** `texts` are DICOM JSON, and `type` is the result of `negotiateDatasets`. */
export function sendDatasets(
  request: DicomwebRequest,
  type: string,
  texts: AsyncIterable<string> | Iterable<string>,
): Promise<void> {
  async function* xmlParts() {
    for await (const text of texts) {
      yield { type, content: [Buffer.from(toXml(JSON.parse(text) as DicomJson))] };
    }
  }
  async function* jsonList(): AsyncGenerator<string> {
    let separator = "[";
    for await (const text of texts) {
      yield separator + text;
      separator = ",";
    }
    yield "]";
  }
  if (type === DICOM_XML) return sendMultipart(request, type, xmlParts());
  return request.stream({ "content-type": type }, jsonList());
}
