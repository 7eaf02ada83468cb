import assert from "node:assert/strict";
import { after, before, test } from "node:test";
import { buildClientSchema, getIntrospectionQuery, validateSchema } from "graphql";
import { createClient, serverAudits } from "graphql-http";
import { Server } from "./server.js";

const server = new Server(["--self-serve"]);
before(() => server.start());
after(() => server.remove());

test("the graphql-http server audit finds no MUST or SHOULD failing", async (t) => {
  const audits = serverAudits({ url: `${server.url}/graphql` });
  assert.ok(audits.length > 50);
  const failed = [];
  for (const audit of audits) {
    const { status, name, reason } = await audit.fn();
    if (status !== "ok") {
      failed.push(`${name}: ${reason}`);
    }
  }
  t.diagnostic([`${audits.length - failed.length} of ${audits.length} audits pass`, ...failed].join("\n"));
  assert.deepEqual(
    failed.filter((name) => !name.startsWith("MAY")),
    [],
  );
});

test("the reference implementation accepts the schema, read with no token", async () => {
  const __schema = await server.call("", getIntrospectionQuery());
  assert.deepEqual(validateSchema(buildClientSchema({ __schema })), []);
});

test("the graphql-http client runs a query", async () => {
  const { accessToken } = await server.signUp("alice");
  const client = createClient({ url: `${server.url}/graphql`, headers: { Authorization: `Bearer ${accessToken}` } });
  const result = await new Promise((next, error) => {
    client.subscribe({ query: "{ viewer { name } }" }, { next, error, complete() {} });
  });
  assert.deepEqual(result, { data: { viewer: { name: "alice" } } });
});
