import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { lockEvents, Server, until } from "./server.js";

/** @typedef {import("node:test").TestContext} TestContext */

/**
 * @param {TestContext} t
 * @param {string[]} flags
 */
async function start(t, ...flags) {
  const server = new Server(["--self-serve", ...flags]);
  t.after(() => server.remove());
  await server.start();
  return server;
}

/**
 * @param {TestContext} t
 * @param {Server} server
 * @param {Partial<import("graphql-ws").ClientOptions>} options
 */
function connect(t, server, options) {
  const url = `${server.url.replace("http", "ws")}/graphql`;
  const client = createClient({ url, webSocketImpl: WebSocket, ...options });
  t.after(() => client.dispose());
  return client;
}

/**
 * Follows the locks as an application would. The client sends the same variables
 * object again when it reconnects, so keeping the cursor there resumes the stream.
 * @param {import("graphql-ws").Client} client
 */
function follow(client) {
  const variables = { after: null };
  const seen = { live: 0, locked: [], closes: [], errors: [] };
  client.on("closed", ({ code }) => seen.closes.push(code));
  client.subscribe(
    { query: lockEvents, variables },
    {
      next({ data, errors }) {
        if (errors) {
          seen.errors.push(errors);
          return;
        }
        variables.after = data.event.cursor;
        if (data.event.type === "stream.live") {
          seen.live++;
        } else {
          seen.locked.push(data.event.objectId);
        }
      },
      error: (error) => seen.errors.push(error),
      complete() {},
    },
  );
  return seen;
}

test("graphql-ws runs a query and a subscription on one socket", async (t) => {
  const server = await start(t);
  const { accessToken } = await server.signUp("alice");
  const lock = await server.lockable(accessToken, "axis");
  const client = connect(t, server, { connectionParams: { Authorization: `Bearer ${accessToken}` } });

  const seen = follow(client);
  await until("the stream is live", () => seen.live);
  const { value } = await client.iterate({ query: "{ viewer { name } }" }).next();
  assert.deepEqual(value, { data: { viewer: { name: "alice" } } });
  await lock(accessToken, "Sketch1");
  await until("the lock arrives", () => seen.locked.length);
  assert.deepEqual(seen, { live: 1, locked: ["Sketch1"], closes: [], errors: [] });
});

test("graphql-ws carries on across a restart of the server", async (t) => {
  const server = await start(t);
  const { accessToken } = await server.signUp("alice");
  const lock = await server.lockable(accessToken, "axis");
  let mayReconnect = false;
  const client = connect(t, server, {
    connectionParams: { authorization: `Bearer ${accessToken}` },
    retryWait: () => until("it may reconnect", () => mayReconnect),
  });

  const seen = follow(client);
  await until("the stream is live", () => seen.live);
  await server.stop();
  await server.start();
  await lock(accessToken, "while away");
  mayReconnect = true;
  await until("the stream is live again", () => seen.live === 2 || seen.errors.length);
  assert.deepEqual(seen, { live: 2, locked: ["while away"], closes: [1012], errors: [] });
});

test("graphql-ws carries on across a token's end without losing an event", async (t) => {
  const server = await start(t, "--access-token-lifetime=8s");
  let tokens = await server.signUp("alice");
  const lock = await server.lockable(tokens.accessToken, "axis");
  const client = connect(t, server, {
    connectionParams: () => ({ authorization: `Bearer ${tokens.accessToken}` }),
    async retryWait() {
      ({ tokens } = await server.call(
        "",
        "mutation($token: String!) { tokensRefresh(refreshToken: $token) { tokens { accessToken refreshToken } userErrors { message } } }",
        { token: tokens.refreshToken },
      ));
      await lock(tokens.accessToken, `while away ${seen.closes.length}`);
    },
  });

  const seen = follow(client);
  await until("the stream is live", () => seen.live);
  await lock(tokens.accessToken, "before");
  await until("the stream is live again", () => seen.live === 2 || seen.errors.length);
  await lock(tokens.accessToken, "after");
  await until("the last lock arrives", () => seen.locked.includes("after") || seen.errors.length);
  assert.deepEqual(seen, { live: 2, locked: ["before", "while away 1", "after"], closes: [4403], errors: [] });
});
