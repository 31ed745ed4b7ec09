import { GraphQLError } from "graphql";
import { builder } from "./builder.ts";

/** A file from a multipart request. It stays on disk until the response is sent. */
export class Upload {
  constructor(
    readonly path: string,
    /** The file name from the client. Never use it in a path. */
    readonly name: string,
  ) {}
}

declare module "./builder.ts" {
  interface Scalars {
    Upload: { Input: Upload; Output: never };
  }
}

builder.scalarType("Upload", {
  description: "A file, sent as the GraphQL multipart request specification describes.",
  serialize: () => {
    throw new GraphQLError("An Upload is never part of a result.");
  },
  parseValue: (value) => {
    if (value instanceof Upload) return value;
    throw new GraphQLError("An Upload must be a file of a multipart request.");
  },
});
