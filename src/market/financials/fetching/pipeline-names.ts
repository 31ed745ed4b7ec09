export const DART_INGESTION = "dart_ingestion";
export const DART_BACKFILL = "dart_backfill";
