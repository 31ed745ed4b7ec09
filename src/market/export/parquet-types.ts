import type { writePageHeader } from "hyparquet-writer/src/datapage.js";
import type { writeMetadata } from "hyparquet-writer/src/metadata.js";

// hyparquet-writer depends on another version of hyparquet than we do, so these types are taken
// from its functions.

type FileMetadata = Parameters<typeof writeMetadata>[1];
export type PageHeader = Parameters<typeof writePageHeader>[1];
export type SchemaElement = FileMetadata["schema"][number];
export type RowGroup = FileMetadata["row_groups"][number];
export type ColumnChunk = RowGroup["columns"][number];
