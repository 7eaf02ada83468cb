import assert from "node:assert/strict";
import { execFile, spawn } from "node:child_process";
import { randomBytes } from "node:crypto";
import { once } from "node:events";
import { existsSync, mkdtempSync, readdirSync, readFileSync, rmSync, statSync, writeFileSync } from "node:fs";
import { connect, createServer } from "node:net";
import { tmpdir } from "node:os";
import { join } from "node:path";
import { test } from "node:test";
import { promisify } from "node:util";
import { Server, until } from "./server.js";

const size = 4 << 20;

/**
 * Passes connections on to a server, until the server has sent `limit` bytes in all.
 * @param {import("node:test").TestContext} t
 * @param {Server} server
 * @param {number} limit
 * @returns {Promise<string>} its address
 */
async function rationed(t, server, limit) {
  let sent = 0;
  const relay = createServer((near) => {
    const far = connect(Number(new URL(server.url).port), "127.0.0.1");
    near.pipe(far);
    far.on("data", (bytes) => {
      sent += bytes.length;
      if (sent <= limit) {
        near.write(bytes);
      }
    });
    near.on("close", () => far.destroy()).on("error", () => far.destroy());
    far.on("error", () => near.destroy());
  }).listen(0, "127.0.0.1");
  t.after(() => relay.close());
  await once(relay, "listening");
  return `http://127.0.0.1:${relay.address().port}`;
}

test("sync goes on from where kill -9 stopped it", async (t) => {
  const server = new Server(["--self-serve"]);
  const cwd = mkdtempSync(join(tmpdir(), "lockstep-e2e-"));
  t.after(() => server.remove().then(() => rmSync(cwd, { recursive: true })));
  await server.start();
  const { accessToken } = await server.signUp("alice");
  const options = {
    cwd,
    env: { LOCKSTEP_HOME: join(cwd, "home"), LOCKSTEP_SERVER: server.url, LOCKSTEP_TOKEN: accessToken },
  };
  const lockstep = (...args) => promisify(execFile)(process.env.LOCKSTEP_BINARY, args, { ...options, timeout: 60_000 });

  const content = randomBytes(size);
  writeFileSync(join(cwd, "casting.step"), content);
  await lockstep("push", "casting.step");
  await lockstep("subscribe", "casting", "--policy", "latest");

  // Neither run is let through enough bytes for the whole file.
  const [file, tmp] = [join(cwd, "parts", "casting.step"), join(cwd, "parts", ".lockstep", "tmp")];
  const first = spawn(
    process.env.LOCKSTEP_BINARY,
    ["sync", "parts", "--server", await rationed(t, server, size * 0.7)],
    options,
  );
  t.after(() => first.kill("SIGKILL"));
  await until(
    "half has arrived",
    () => existsSync(tmp) && readdirSync(tmp).some((name) => statSync(join(tmp, name)).size > size / 2),
  );
  first.kill("SIGKILL");
  await once(first, "exit");
  assert.ok(!existsSync(file));

  await lockstep("sync", "parts", "--server", await rationed(t, server, size * 0.7));
  assert.ok(readFileSync(file).equals(content));
  assert.deepEqual(readdirSync(tmp), []);
});
