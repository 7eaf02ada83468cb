// Runs the built binary for a test, and calls it.
import assert from "node:assert/strict";
import { spawn } from "node:child_process";
import { once } from "node:events";
import { mkdtempSync, rmSync } from "node:fs";
import { createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { setTimeout as sleep } from "node:timers/promises";

/** @typedef {{accessToken: string, refreshToken: string}} Tokens */

export class Server {
  url = "";
  output = "";
  #dir = mkdtempSync(join(tmpdir(), "lockstep-e2e-"));
  #flags;
  /** @type {import("node:child_process").ChildProcess | undefined} */
  #process;

  /** @param {string[]} flags */
  constructor(flags) {
    this.#flags = [...flags, "--data", this.#dir];
  }

  /**
   * Starts the server, on the same port and data as before if it ran before.
   * @param {string[]} flags Further flags, for this run only.
   */
  async start(...flags) {
    this.url ||= `http://127.0.0.1:${await freePort()}`;
    const args = ["serve", "--listen", new URL(this.url).host, ...this.#flags, ...flags];
    this.#process = spawn(process.env.LOCKSTEP_BINARY, args);
    for (const stream of [this.#process.stdout, this.#process.stderr]) {
      stream.on("data", (text) => {
        this.output += text;
      });
    }
    await until("the server is ready", async () => {
      assert.equal(this.#process.exitCode, null, this.output);
      return (await fetch(`${this.url}/readyz`).catch(() => null))?.ok;
    });
  }

  async stop() {
    if (this.#process?.kill("SIGTERM")) {
      await once(this.#process, "exit");
    }
  }

  async remove() {
    await this.stop();
    rmSync(this.#dir, { recursive: true });
  }

  /**
   * Runs an operation that must succeed, and returns its one top-level field.
   * @param {string} token
   * @param {string} query
   * @param {object} [variables]
   */
  async call(token, query, variables) {
    const response = await fetch(`${this.url}/graphql`, {
      method: "POST",
      headers: { "Content-Type": "application/json", ...(token && { Authorization: `Bearer ${token}` }) },
      body: JSON.stringify({ query, variables }),
    });
    const { data, errors } = await response.json();
    assert.equal(errors, undefined, JSON.stringify(errors));
    const [field] = Object.values(data);
    assert.deepEqual(field?.userErrors ?? [], []);
    return field;
  }

  /**
   * Creates an account. The server needs --self-serve.
   * @param {string} name
   * @returns {Promise<Tokens>}
   */
  async signUp(name) {
    const { tokens } = await this.call(
      "",
      "mutation($input: SignUpInput!) { signUp(input: $input) { tokens { accessToken refreshToken } userErrors { message } } }",
      { input: { name, accountName: name, email: `${name}@example.com`, password: "correct horse battery" } },
    );
    return tokens;
  }

  /**
   * Creates an item, and returns a function that locks an object in it, which makes one event.
   * @param {string} token
   * @param {string} partNumber
   * @returns {Promise<(token: string, objectId: string) => Promise<unknown>>}
   */
  async lockable(token, partNumber) {
    await this.call(
      token,
      "mutation($partNumber: String!) { itemCreate(input: {partNumber: $partNumber}) { userErrors { message } } }",
      { partNumber },
    );
    const { workstation } = await this.call(
      token,
      'mutation { workstationRegister(name: "e2e", fingerprint: "e2e") { workstation { id } userErrors { message } } }',
    );
    return (current, objectId) =>
      this.call(
        current,
        "mutation($input: EditSessionAcquireInput!) { editSessionAcquire(input: $input) { userErrors { message } } }",
        { input: { partNumber, workstationId: workstation.id, contextLevel: "SKETCH", objectId } },
      );
  }
}

/** The stream that the tests follow: the locks on the item "axis". */
export const lockEvents = `subscription($after: String) {
  event: itemEvents(partNumbers: ["axis"], after: $after) { type cursor ... on EditEvent { objectId } }
}`;

/**
 * Waits for a condition, for as long as a loaded machine may need.
 * @param {string} what
 * @param {() => unknown} holds
 */
export async function until(what, holds) {
  const deadline = Date.now() + 60_000;
  while (!(await holds())) {
    assert.ok(Date.now() < deadline, `gave up waiting until ${what}`);
    await sleep(25);
  }
}

async function freePort() {
  const listener = createServer().listen(0, "127.0.0.1");
  await once(listener, "listening");
  const { port } = listener.address();
  await once(listener.close(), "close");
  return port;
}
