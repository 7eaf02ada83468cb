import { Client, fetchExchange, subscriptionExchange } from "@urql/core";
import { authExchange } from "@urql/exchange-auth";
import type { Login } from "./login.js";
import { openSocket, resumingOn } from "./socket.js";

/** Returns a client that refreshes the login's tokens and resumes its streams. A browser needs no `webSocketImpl`. */
export function connect(login: Login, webSocketImpl?: unknown): Client {
  return new Client({
    url: login.url,
    exchanges: [
      subscriptionExchange({ forwardSubscription: resumingOn(openSocket(login, webSocketImpl)) }),
      authExchange(async ({ appendHeaders }) => ({
        addAuthToOperation: (operation) => appendHeaders(operation, { Authorization: login.authorization }),
        // Nothing has changed when the server says this, so a mutation is safe to send again too.
        didAuthError: (error) => error.graphQLErrors.some(({ extensions }) => extensions.code === "UNAUTHENTICATED"),
        refreshAuth: () => login.refresh(),
      })),
      fetchExchange,
    ],
  });
}
