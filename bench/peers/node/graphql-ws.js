// graphql-ws on the ws server, with an async iterator for each subscriber.
import { readFileSync } from "node:fs";
import { createServer } from "node:http";
import { json } from "node:stream/consumers";
import { buildSchema, parse, validate } from "graphql";
import { PubSub } from "graphql-subscriptions";
import { useServer } from "graphql-ws/use/ws";
import { WebSocketServer } from "ws";

const schema = buildSchema(readFileSync(new URL("../schema.graphql", import.meta.url), "utf8"));
const live = { itemEvents: { __typename: "StreamEvent", cursor: "0", type: "stream.live", at: "" } };
const pubsub = new PubSub();

/** @returns {AsyncIterableIterator<object>} stream.live, and then what is published. */
function itemEvents() {
  const published = pubsub.asyncIterableIterator("edit");
  let greeted = false;
  return {
    [Symbol.asyncIterator]() {
      return this;
    },
    next() {
      if (greeted) return published.next();
      greeted = true;
      return Promise.resolve({ value: live, done: false });
    },
    return: () => published.return(),
  };
}

/** @type {Map<string, import("graphql").DocumentNode>} */
const documents = new Map();

/**
 * Parses and validates each text once, as the other contenders do.
 * @param {import("graphql-ws").SubscribePayload} payload
 */
function prepare({ query, variables }) {
  if (!documents.has(query)) {
    const document = parse(query);
    const errors = validate(schema, document);
    if (errors.length > 0) return errors;
    documents.set(query, document);
  }
  return { schema, document: documents.get(query), variableValues: variables, rootValue: { itemEvents } };
}

const server = createServer(async (request, response) => {
  if (request.url === "/publish") {
    await pubsub.publish("edit", { itemEvents: { __typename: "EditEvent", ...(await json(request)) } });
  }
  response.end();
});
server.keepAliveTimeout = 120_000;
useServer(
  { onSubscribe: (_context, _id, payload) => prepare(payload) },
  new WebSocketServer({ server, path: "/graphql" }),
);
const [host, port] = process.argv[2].split(":");
server.listen({ host, port: Number(port), backlog: 4096 });
