import { initGraphQLTada } from "gql.tada";
import type { introspection } from "./schema.js";

/** Parses an operation, and gives its variables and its result their types from the server's schema. */
export const graphql = initGraphQLTada<{
  introspection: introspection;
  scalars: { ID: string; Time: string; Int64: number; JSON: unknown };
}>();
