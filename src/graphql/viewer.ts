import { VERSION } from "../platform/package.ts";
import type { Access } from "./access.ts";
import { builder } from "./builder.ts";

const Viewer = builder.objectRef<Access>("Viewer").implement({
  description: "The caller.",
  fields: (t) => ({
    keyName: t.string({
      nullable: true,
      description: "The name of the API key in use. Null in keyless mode.",
      resolve: ({ key }) => key?.name,
    }),
    scopes: t.stringList({
      description: "What the caller may do, such as `market:read`, implied scopes included.",
      resolve: ({ scopes }) => [...scopes],
    }),
  }),
});

builder.queryFields((t) => ({
  viewer: t.field({
    type: Viewer,
    scope: "any",
    description: "The caller's key and scopes.",
    resolve: (_, __, { access }) => access,
  }),
  version: t.string({ scope: "any", description: "The server's version.", resolve: () => VERSION }),
}));
