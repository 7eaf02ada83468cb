import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { after, before, test } from "node:test";
import { setTimeout as sleep } from "node:timers/promises";
import { fileURLToPath } from "node:url";
import { promisify } from "node:util";
import WebSocket from "ws";
import { Server, until } from "./server.js";

const example = fileURLToPath(new URL("../examples/typescript", import.meta.url));
const server = new Server(["--self-serve"]);

/** @param {string[]} args */
function npm(...args) {
  return promisify(execFile)("npm", args, { cwd: example }).catch((error) => assert.fail(error.stdout + error.stderr));
}

before(async () => {
  await server.start();
  await npm("ci");
  await npm("run", "schema", `${server.url}/graphql`);
  await npm("run", "build");
});
after(() => server.remove());

test("the example's client refreshes a refused token and asks again", async () => {
  const { connect } = await import("../examples/typescript/dist/client.js");
  const { Login, SignedOut } = await import("../examples/typescript/dist/login.js");
  const { refreshToken } = await server.signUp("bob");
  const stale = (refreshToken) => new Login(`${server.url}/graphql`, { accessToken: "lsa_ended", refreshToken });

  const client = connect(stale(refreshToken), WebSocket);
  const answers = await Promise.all([client.query("{ viewer { name } }"), client.query("{ viewer { role } }")]);
  assert.deepEqual(
    answers.map(({ data }) => data),
    [{ viewer: { name: "bob" } }, { viewer: { role: "OWNER" } }],
  );
  await assert.rejects(stale("lsr_unknown").refresh(), SignedOut);
});

test("the example misses no event across a restart and its tokens' end, and stops when signed out", async (t) => {
  const { accessToken } = await server.signUp("alice");
  const lock = await server.lockable(accessToken, "axis");
  await lock(accessToken, "Held");
  // Only the example's tokens are short-lived.
  await server.stop();
  await server.start("--access-token-lifetime=3s");

  const env = {
    LOCKSTEP_SERVER: server.url,
    LOCKSTEP_EMAIL: "alice@example.com",
    LOCKSTEP_PASSWORD: "correct horse battery",
  };
  const program = spawn(process.execPath, ["dist/main.js"], { cwd: example, env });
  t.after(() => program.kill("SIGKILL"));
  const printed = { stdout: "", stderr: "" };
  for (const name of Object.keys(printed)) {
    program[name].on("data", (text) => {
      printed[name] += text;
    });
  }
  /** @param {string} text */
  const prints = (text) =>
    until(`it prints ${text}`, () => {
      assert.equal(program.exitCode, null, printed.stderr);
      return printed.stdout.includes(text);
    });
  await prints("Held");
  await lock(accessToken, "First");
  await prints("First");

  // Paused, it cannot reconnect before the change is made, nor before its token has ended.
  program.kill("SIGSTOP");
  await server.stop();
  await server.start();
  await lock(accessToken, "Missed");
  await sleep(3000);
  program.kill("SIGCONT");
  await prints("Missed");
  await lock(accessToken, "Last");
  await prints("Last");
  const events = ["First", "Missed", "Last"].map((name) => `edit.session_acquired alice: axis ${name}\n`);
  assert.equal(printed.stdout, `Locks held: 1\n  alice: axis Held\n${events.join("")}`);

  await server.call(accessToken, "mutation { loginsRevoke(scope: ALL) { userErrors { message } } }");
  await until("it exits", () => program.exitCode === 1 && printed.stderr);
  assert.match(printed.stderr, /sign in/i);
});
