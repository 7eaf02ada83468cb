import type { SubscriptionForwarder } from "@urql/core";
import { type Client, CloseCode, createClient } from "graphql-ws";
import { type Login, SignedOut } from "./login.js";

/** Returns a socket that reconnects for as long as the login lasts, with a fresh token when it needs one. */
export function openSocket(login: Login, webSocketImpl?: unknown): Client {
  let sent: string | undefined;
  let refused: string | undefined;
  return createClient({
    url: login.url.replace(/^http/, "ws"),
    webSocketImpl,
    async connectionParams() {
      if (refused === login.authorization) {
        // If the refresh is lost on the way, the old token is refused again, which leads back here.
        await login.refresh().catch((error: unknown) => {
          if (error instanceof SignedOut) {
            throw error;
          }
        });
      }
      sent = login.authorization;
      return { authorization: sent };
    },
    on: {
      closed(event) {
        if ((event as { code: number }).code === CloseCode.Forbidden) {
          refused = sent;
        }
      },
    },
    shouldRetry: (cause) => !(cause instanceof SignedOut),
    retryAttempts: Number.POSITIVE_INFINITY,
    retryWait: (retries) =>
      new Promise((resolve) => setTimeout(resolve, Math.random() * Math.min(500 * 2 ** retries, 15_000))),
  });
}

/**
 * Runs urql's subscriptions on the socket. One that takes `$after` and selects `cursor` misses nothing:
 * graphql-ws sends the same variables object again when it reconnects, and the last cursor is kept there.
 */
export function resumingOn(socket: Client): SubscriptionForwarder {
  return (request) => ({
    subscribe(sink) {
      const variables = { ...request.variables };
      const unsubscribe = socket.subscribe<Record<string, { cursor?: string } | null>, Record<string, unknown>>(
        { query: request.query ?? "", variables },
        {
          next(result) {
            const [event] = Object.values(result.data ?? {});
            variables.after = event?.cursor ?? variables.after;
            sink.next(result);
          },
          error: (error) => sink.error(error),
          complete: () => sink.complete(),
        },
      );
      return { unsubscribe };
    },
  });
}
