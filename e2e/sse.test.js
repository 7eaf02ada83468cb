import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { createClient } from "graphql-sse";
import { lockEvents, Server } from "./server.js";

const server = new Server(["--self-serve"]);
before(() => server.start());
after(() => server.remove());

/**
 * @param {import("node:test").TestContext} t
 * @param {string} [token]
 */
function connect(t, token) {
  const headers = token ? { Authorization: `Bearer ${token}` } : {};
  const client = createClient({ url: `${server.url}/graphql`, headers, retryAttempts: 0 });
  t.after(() => client.dispose());
  return client;
}

test("graphql-sse runs a query, which completes", async (t) => {
  const { accessToken } = await server.signUp("alice");
  const results = [];
  for await (const result of connect(t, accessToken).iterate({ query: "{ viewer { name } }" })) {
    results.push(result);
  }
  assert.deepEqual(results, [{ data: { viewer: { name: "alice" } } }]);
});

test("graphql-sse gets live events, and replays from a cursor", async (t) => {
  const { accessToken } = await server.signUp("bob");
  const lock = await server.lockable(accessToken, "axis");
  const client = connect(t, accessToken);
  const next = async (stream) => (await stream.next()).value.data.event;

  const first = client.iterate({ query: lockEvents });
  assert.equal((await next(first)).type, "stream.live");
  await lock(accessToken, "Sketch1");
  const seen = await next(first);
  assert.equal(seen.objectId, "Sketch1");
  await first.return();

  await lock(accessToken, "Sketch2");
  const second = client.iterate({ query: lockEvents, variables: { after: seen.cursor } });
  assert.equal((await next(second)).objectId, "Sketch2");
  assert.equal((await next(second)).type, "stream.live");
  await second.return();
});

test("graphql-sse is told why a stream is refused", async (t) => {
  const { value } = await connect(t).iterate({ query: lockEvents }).next();
  assert.equal(value.errors[0].extensions.code, "UNAUTHENTICATED");
});
