// Prints who is editing what, and then each change to that, until it is stopped or signed out.
import WebSocket from "ws";
import { connect } from "./client.js";
import { graphql } from "./graphql.js";
import { Login } from "./login.js";

const Locks = graphql(`
  query Locks {
    editSessions(first: 100) {
      totalCount
      nodes { objectId item { partNumber } user { name } }
    }
  }
`);

const LockEvents = graphql(`
  subscription LockEvents($after: String) {
    event: accountEvents(types: ["edit.*"], after: $after) {
      __typename
      type
      cursor
      ... on EditEvent { partNumber objectId holder { name } }
    }
  }
`);

const {
  LOCKSTEP_SERVER = "http://127.0.0.1:8080",
  LOCKSTEP_EMAIL = "alice@example.com",
  LOCKSTEP_PASSWORD = "lockstep-demo",
} = process.env;

function fail(error: Error): never {
  console.error(error.message);
  process.exit(1);
}

const login = await Login.signIn(`${LOCKSTEP_SERVER}/graphql`, LOCKSTEP_EMAIL, LOCKSTEP_PASSWORD).catch(fail);
const client = connect(login, WebSocket);
let stateIsKnown = false;

async function printLocks(): Promise<void> {
  const { data, error } = await client.query(Locks, {});
  if (!data) {
    stateIsKnown = false;
    console.error(error?.message);
    return;
  }
  console.log(`Locks held: ${data.editSessions.totalCount}`);
  for (const { user, item, objectId } of data.editSessions.nodes) {
    console.log(`  ${user.name}: ${item.partNumber} ${objectId ?? "(whole item)"}`);
  }
}

client.subscription(LockEvents, {}).subscribe(({ data, error }) => {
  const event = data?.event;
  if (error) {
    fail(error);
  } else if (event?.__typename === "EditEvent") {
    console.log(`${event.type} ${event.holder.name}: ${event.partNumber} ${event.objectId ?? "(whole item)"}`);
  } else if (event?.type === "stream.resync_required") {
    stateIsKnown = false;
  } else if (event?.type === "stream.live" && !stateIsKnown) {
    // Only now is it certain that any change after this read will arrive as an event.
    stateIsKnown = true;
    void printLocks();
  }
});
