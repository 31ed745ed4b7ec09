import SchemaBuilder, {
  BasePlugin,
  type FieldNullability,
  type InputFieldMap,
  type PothosOutputFieldConfig,
  type SchemaTypes,
  type TypeParam,
} from "@pothos/core";
import type { GraphQLFieldResolver } from "graphql";
import { PublicError } from "../platform/errors.ts";
import { hasScope, type Scope } from "./access.ts";
import type { Context } from "./context.ts";

declare global {
  export namespace PothosSchemaTypes {
    export interface Plugins<Types extends SchemaTypes> {
      scope: ScopePlugin<Types>;
    }

    export interface FieldOptions<
      Types extends SchemaTypes,
      ParentShape,
      Type extends TypeParam<Types>,
      Nullable extends FieldNullability<Type>,
      Args extends InputFieldMap,
      ResolveShape,
      ResolveReturnShape,
    > {
      /**
       * The scope that a caller needs; `any` allows every caller. It is required on root fields.
       */
      scope?: Scope | "admin" | "any";
    }
  }
}

type Resolver<Types extends SchemaTypes> = GraphQLFieldResolver<unknown, Types["Context"], object>;

/** Enforces field scopes. The schema fails to build if a root field declares no scope. */
class ScopePlugin<Types extends SchemaTypes> extends BasePlugin<Types> {
  override onOutputFieldConfig(
    field: PothosOutputFieldConfig<Types>,
  ): PothosOutputFieldConfig<Types> {
    const { scope } = field.pothosOptions;
    if (scope === undefined && ["Query", "Mutation", "Subscription"].includes(field.parentType)) {
      throw new Error(`${field.parentType}.${field.name} must state its scope`);
    }
    if (scope === undefined || scope === "any") return field;
    return {
      ...field,
      description: `${field.description}\n\nNeeds ${scope === "admin" ? "an admin" : `the \`${scope}\``} scope.`,
    };
  }

  override wrapResolve(
    resolve: Resolver<Types>,
    field: PothosOutputFieldConfig<Types>,
  ): Resolver<Types> {
    const { scope } = field.pothosOptions;
    if (scope === undefined || scope === "any") return resolve;
    return (parent, args, context, info) => {
      if (!hasScope((context as Context).access, scope)) {
        throw new PublicError(
          "FORBIDDEN",
          `\`${field.name}\` needs a key with the ${scope} scope.`,
          {
            scope,
          },
        );
      }
      return resolve(parent, args, context, info);
    };
  }

  override wrapSubscribe(
    subscribe: Resolver<Types> | undefined,
    field: PothosOutputFieldConfig<Types>,
  ): Resolver<Types> | undefined {
    return subscribe && this.wrapResolve(subscribe, field);
  }
}

SchemaBuilder.registerPlugin("scope", ScopePlugin);
