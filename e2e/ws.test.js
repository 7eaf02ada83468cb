import assert from "node:assert/strict";
import { test } from "node:test";
import { createClient } from "graphql-ws";
import WebSocket from "ws";
import { lockEvents, Server, until } from "./server.js";

/**
 * Starts a server, and returns it with a way to connect clients that end before it does.
 * @param {import("node:test").TestContext} t
 * @param {string[]} flags
 */
async function start(t, ...flags) {
  const server = new Server(["--self-serve", ...flags]);
  /** @type {import("graphql-ws").Client | undefined} */
  let client;
  t.after(async () => {
    await client?.dispose();
    await server.remove();
  });
  await server.start();

  /** @param {Partial<import("graphql-ws").ClientOptions>} options */
  function connect(options) {
    client = createClient({ url: `${server.url.replace("http", "ws")}/graphql`, webSocketImpl: WebSocket, ...options });
    return client;
  }
  return { server, connect };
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
  const { server, connect } = await start(t);
  const { accessToken } = await server.signUp("alice");
  const lock = await server.lockable(accessToken, "axis");
  const client = connect({ connectionParams: { Authorization: `Bearer ${accessToken}` } });

  const seen = follow(client);
  await until("the stream is live", () => seen.live);
  const { value } = await client.iterate({ query: "{ viewer { name } }" }).next();
  assert.deepEqual(value, { data: { viewer: { name: "alice" } } });
  await lock(accessToken, "Sketch1");
  await until("the lock arrives", () => seen.locked.length);
  assert.deepEqual(seen, { live: 1, locked: ["Sketch1"], closes: [], errors: [] });
});

test("graphql-ws carries on across a restart of the server", async (t) => {
  const { server, connect } = await start(t);
  const { accessToken } = await server.signUp("alice");
  const lock = await server.lockable(accessToken, "axis");
  let mayReconnect = false;
  const client = connect({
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
  const { server, connect } = await start(t, "--access-token-lifetime=8s");
  let tokens = await server.signUp("alice");
  // The changes are made with a token that doesn't end.
  const { token } = await server.call(
    tokens.accessToken,
    'mutation { apiTokenCreate(name: "e2e", role: EDITOR) { token userErrors { message } } }',
  );
  const lock = await server.lockable(token, "axis");
  const client = connect({
    connectionParams: () => ({ authorization: `Bearer ${tokens.accessToken}` }),
    async retryWait() {
      ({ tokens } = await server.call(
        "",
        "mutation($token: String!) { tokensRefresh(refreshToken: $token) { tokens { accessToken refreshToken } userErrors { message } } }",
        { token: tokens.refreshToken },
      ));
      await lock(token, "while away");
    },
  });

  const seen = follow(client);
  await until("the stream is live", () => seen.live);
  await lock(token, "before");
  await until("the stream is live again", () => seen.live > 1 || seen.errors.length);
  await lock(token, "after");
  await until("the last lock arrives", () => seen.locked.includes("after") || seen.errors.length);
  assert.deepEqual(seen.errors, []);
  assert.deepEqual(seen.locked, ["before", "while away", "after"]);
  assert.equal(seen.closes[0], 4403);
});
