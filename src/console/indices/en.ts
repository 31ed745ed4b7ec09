export const en = {
  indices: "Indices",
  "index.KOSPI": "KOSPI",
  "index.KOSDAQ": "KOSDAQ",
  "index.KOSPI200": "KOSPI 200",
  noLevel: "No level is known",
  noSource:
    "Live indices need KIS keys. Their daily closes come with a KRX key, or you can <import>import a file</import>.",
} as const;
