import assert from "node:assert/strict";
import { existsSync } from "node:fs";
import { delimiter, join } from "node:path";
import { after, before, test } from "node:test";
import { chromium } from "playwright-core";
import { Server, until } from "./server.js";

/** @typedef {import("playwright-core").Page} Page */

const executablePath = process.env.PATH.split(delimiter)
  .map((dir) => join(dir, "chromium"))
  .find(existsSync);
const skip = !executablePath && !process.env.LOCKSTEP_TEST_REQUIRE_TOOLS && "chromium is not on PATH";

const server = new Server(["--demo", "--self-serve"]);
before(() => server.start());
after(() => server.remove());

/**
 * Opens a page. The test fails if it throws, logs an error or asks another server for anything.
 * @param {import("node:test").TestContext} t
 * @param {string} url
 */
async function open(t, url) {
  const browser = await chromium.launch({ executablePath, args: ["--disable-gpu", "--disable-quic"] });
  const context = await browser.newContext({ viewport: { width: 1440, height: 900 } });
  context.setDefaultTimeout(60_000);
  const faults = [];
  context.on("weberror", (error) => faults.push(error.error()));
  context.on("console", (message) => message.type() === "error" && faults.push(message.text()));
  context.on("request", (request) => request.url().startsWith(`${server.url}/`) || faults.push(request.url()));
  t.after(async () => {
    await browser.close();
    assert.deepEqual(faults, []);
  });
  const page = await context.newPage();
  await page.goto(url);
  return page;
}

/**
 * @param {Page} page
 * @param {string} name an example's file name
 * @param {string} [operation] which to run, if it has several
 */
async function runExample(page, name, operation) {
  await page.click(`[data-example="${name}"]`);
  await page.waitForSelector(`[data-example="${name}"][aria-current="true"]`);
  // GraphiQL reads a new text's operations after a pause, and until then would run the last tab's by name.
  await until("the editor has read the example", () =>
    page.$eval(
      ".graphiql-query-editor .CodeMirror",
      ({ CodeMirror: editor }) => editor.documentAST?.loc.source.body === editor.getValue(),
    ),
  );
  await page.click(".graphiql-execute-button");
  if (operation) {
    await page.getByRole("menuitem", { name: operation, exact: true }).click();
  }
}

/**
 * @param {Page} page
 * @param {string} text
 */
function answerShows(page, text) {
  const answer = () => page.$eval(".result-window .CodeMirror", (editor) => editor.CodeMirror.getValue());
  return until(`the answer shows ${text}`, async () => (await answer()).includes(text));
}

test("the demo's link signs in, and a subscription shows a lock as it is taken", { skip }, async (t) => {
  await until("the link is printed", () => server.output.includes("#token="));
  const [link] = server.output.match(/http\S+\/playground#token=\S+/);
  const page = await open(t, link);
  await runExample(page, "00-welcome");
  await answerShows(page, '"role": "OWNER"');
  assert.equal(page.url(), `${server.url}/playground`);

  await runExample(page, "01-live");
  await answerShows(page, "stream.live");

  const [second] = await Promise.all([page.waitForEvent("popup"), page.click("#another")]);
  await runExample(second, "10-locks", "RegisterWorkstation");
  await answerShows(second, "workstationId");
  await runExample(second, "10-locks", "Lock");
  await answerShows(second, '"interference": "SOFT"');
  await answerShows(page, "edit.session_acquired");

  if (process.env.LOCKSTEP_SCREENSHOTS) {
    await page.screenshot({ path: join(process.env.LOCKSTEP_SCREENSHOTS, "playground-live.png") });
    await second.screenshot({ path: join(process.env.LOCKSTEP_SCREENSHOTS, "playground-lock.png") });
  }
});

test("a newcomer signs up, out and in again", { skip }, async (t) => {
  const page = await open(t, server.url);
  await page.check("[name=join]");
  await page.fill("[name=email]", "zoe@example.com");
  await page.fill("[name=password]", "correct horse battery");
  await page.fill("[name=name]", "Zoë <b>");
  await page.click("#sign-in button");
  await page.waitForSelector("#who:has-text('Zoë <b>, owner')");

  await page.click("#sign-out");
  await page.uncheck("[name=join]");
  await page.fill("[name=password]", "not the password");
  await page.click("#sign-in button");
  await page.waitForSelector("#problem:not(:empty)");
  await page.fill("[name=password]", "correct horse battery");
  await page.click("#sign-in button");
  await page.waitForSelector("#signed-in");

  await page.reload();
  await runExample(page, "00-welcome");
  await answerShows(page, "zoe@example.com");
});
