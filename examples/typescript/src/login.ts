import { Client, fetchExchange, type OperationResult } from "@urql/core";
import type { ResultOf } from "gql.tada";
import { graphql } from "./graphql.js";

const SignIn = graphql(`
  mutation SignIn($email: String!, $password: String!) {
    answer: signIn(email: $email, password: $password) {
      tokens { accessToken refreshToken }
      userErrors { message }
    }
  }
`);

const Refresh = graphql(`
  mutation Refresh($refreshToken: String!) {
    answer: tokensRefresh(refreshToken: $refreshToken) {
      tokens { accessToken refreshToken }
      userErrors { message }
    }
  }
`);

type Answer = ResultOf<typeof SignIn>;
export type Tokens = NonNullable<Answer["answer"]["tokens"]>;

/** The server has refused the password or the refresh token, so trying again won't help. */
export class SignedOut extends Error {}

/** One sign-in, whose tokens requests and the socket share. */
export class Login {
  readonly url: string;
  #tokens: Tokens;
  #refreshing: Promise<void> | undefined;

  constructor(url: string, tokens: Tokens) {
    this.url = url;
    this.#tokens = tokens;
  }

  static async signIn(url: string, email: string, password: string): Promise<Login> {
    return new Login(url, tokensOf(await anonymous(url).mutation(SignIn, { email, password })));
  }

  get authorization(): string {
    return `Bearer ${this.#tokens.accessToken}`;
  }

  /** Gets the next tokens. A refresh token can be spent once, so callers share a refresh that is under way. */
  refresh(): Promise<void> {
    this.#refreshing ??= this.#spendRefreshToken().finally(() => {
      this.#refreshing = undefined;
    });
    return this.#refreshing;
  }

  async #spendRefreshToken(): Promise<void> {
    const { refreshToken } = this.#tokens;
    this.#tokens = tokensOf(await anonymous(this.url).mutation(Refresh, { refreshToken }));
  }
}

function anonymous(url: string): Client {
  return new Client({ url, exchanges: [fetchExchange] });
}

function tokensOf({ data, error }: OperationResult<Answer>): Tokens {
  if (!data) {
    throw error;
  }
  if (!data.answer.tokens) {
    throw new SignedOut(data.answer.userErrors.map(({ message }) => message).join(" "));
  }
  return data.answer.tokens;
}
