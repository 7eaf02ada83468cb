import { createClient, getOperationAST } from "./graphiql.js";

/** @typedef {{query: string, operationName?: string, variables?: Record<string, unknown>}} Operation */
/** @typedef {Record<string, string>} HeaderPane */

const earlierEventsShown = 50;

/**
 * The latest text that an answer gave under each field name or alias.
 * @type {Map<string, string>}
 */
const answered = new Map();

/**
 * Runs what the editor sends: subscriptions on a WebSocket, the rest over HTTP.
 * @param {Operation} operation
 * @param {{headers?: HeaderPane, documentAST?: object}} [options]
 */
export function fetcher(operation, { headers = {}, documentAST } = {}) {
  const definition = documentAST && getOperationAST(documentAST, operation.operationName);
  if (!definition) {
    return post(operation, headers);
  }
  const variables = { ...operation.variables };
  for (const { variable, type, defaultValue } of definition.variableDefinitions) {
    if (type.kind === "NonNullType" && !defaultValue) {
      variables[variable.name.value] ??= answered.get(variable.name.value);
    }
  }
  if (definition.operation === "subscription") {
    return stream({ ...operation, variables }, headers);
  }
  return post({ ...operation, variables }, headers).then((result) => {
    remember(result.data);
    return result;
  });
}

/**
 * @param {Operation} operation
 * @param {HeaderPane} headers
 */
export async function post(operation, headers) {
  const all = new Headers(headers);
  all.set("Content-Type", "application/json");
  const response = await fetch("/graphql", { method: "POST", headers: all, body: JSON.stringify(operation) });
  return response.json();
}

/**
 * Lets `treeId: id` in one answer fill `$treeId` in the next operation. The
 * walk runs backwards, so that a list's first entry wins.
 * @param {unknown} value
 */
function remember(value) {
  for (const [key, field] of Object.entries(value ?? {}).reverse()) {
    if (typeof field === "string") {
      answered.set(key, field);
    } else if (typeof field === "object") {
      remember(field);
    }
  }
}

/**
 * GraphiQL shows one result at a time, so each carries those before it.
 * @param {Operation} operation
 * @param {HeaderPane} headers
 */
function stream(operation, headers) {
  const pane = new Headers(headers);
  const sessionID = pane.get("X-Session-ID");
  const authorization = pane.get("Authorization") ?? (sessionID && `Bearer ${sessionID}`);
  return {
    /** @param {{next(result: object): void, error(error: unknown): void, complete(): void}} observer */
    subscribe(observer) {
      const client = createClient({
        url: `${location.origin.replace(/^http/, "ws")}/graphql`,
        connectionParams: authorization ? { authorization } : {},
        // A silent reconnect would skip the events in between.
        retryAttempts: 0,
      });
      /** @type {unknown[]} */
      let earlier = [];
      const unsubscribe = client.subscribe(operation, {
        next(result) {
          observer.next(earlier.length > 0 ? { ...result, earlier } : result);
          earlier = [result.data, ...earlier].slice(0, earlierEventsShown);
        },
        error: (error) => observer.error(readable(error)),
        complete: () => observer.complete(),
      });
      return { unsubscribe };
    },
  };
}

/** @param {unknown} error */
function readable(error) {
  if (error instanceof CloseEvent) {
    return {
      message: `The connection closed (${error.code} ${error.reason}). Check that you are signed in, and run it again.`,
    };
  }
  return error instanceof Event ? { message: "The server could not be reached." } : error;
}
