import { post } from "./fetcher.js";

const storageKey = "lockstep:token";
const answer = "{ tokens { accessToken } userErrors { message } }";

/** @param {string} id */
const element = (id) => document.getElementById(id);

/**
 * Runs the bar at the top of the page. The token stays in this window's session
 * storage, so two windows can be two users.
 * @param {(token: string) => void} onToken called with each new token, "" when signed out
 */
export function watchLogin(onToken) {
  let token = "";

  /** @param {string} candidate */
  async function use(candidate) {
    const viewer = candidate ? await viewerOf(candidate) : null;
    token = viewer ? candidate : "";
    sessionStorage.setItem(storageKey, token);
    element("sign-in").hidden = Boolean(viewer);
    element("signed-in").hidden = !viewer;
    element("who").textContent = viewer ? `${viewer.name}, ${viewer.role.toLowerCase()} at ${viewer.account.name}` : "";
    element("problem").textContent = candidate && !viewer ? "That login has ended. Sign in again." : "";
    onToken(token);
  }

  const form = element("sign-in");
  form.elements.join.addEventListener("change", ({ target }) => {
    element("joining").hidden = !target.checked;
    form.querySelector("button").textContent = target.checked ? "Sign up" : "Sign in";
  });
  form.addEventListener("submit", (event) => {
    event.preventDefault();
    report(async () => {
      await use(await signIn(Object.fromEntries(new FormData(form))));
      form.elements.password.value = "";
    });
  });
  element("sign-out").addEventListener("click", () =>
    report(async () => {
      await post({ query: "mutation { signOut { deletedId } }" }, bearer(token));
      await use("");
    }),
  );
  // A window that a script opens starts with a copy of the session storage.
  element("another").addEventListener("click", () => window.open("/playground"));

  const start = () => report(() => use(takeTokenFromAddress() ?? sessionStorage.getItem(storageKey) ?? ""));
  window.addEventListener("hashchange", start);
  start();
}

/** Reads #token=…, and removes it so that it isn't bookmarked or copied. */
function takeTokenFromAddress() {
  const token = new URLSearchParams(location.hash.slice(1)).get("token");
  if (token) {
    history.replaceState(null, "", location.pathname);
  }
  return token;
}

/** @param {Record<string, string>} fields the form's values */
async function signIn({ join, email, password, name, inviteCode }) {
  const operation = join
    ? {
        query: `mutation($input: SignUpInput!) { auth: signUp(input: $input) ${answer} }`,
        variables: { input: { email, password, name, inviteCode: inviteCode || null } },
      }
    : {
        query: `mutation($email: String!, $password: String!) { auth: signIn(email: $email, password: $password) ${answer} }`,
        variables: { email, password },
      };
  const { data, errors } = await post(operation, {});
  const problem = errors?.[0] ?? data.auth.userErrors[0];
  if (problem) {
    throw new Error(problem.message);
  }
  return data.auth.tokens.accessToken;
}

/** @param {string} token */
async function viewerOf(token) {
  const { data } = await post({ query: "{ viewer { name role account { name } } }" }, bearer(token));
  return data?.viewer;
}

/** @param {string} token */
function bearer(token) {
  return { Authorization: `Bearer ${token}` };
}

/** @param {() => Promise<void>} action */
function report(action) {
  action().catch((error) => {
    element("problem").textContent = error.message;
  });
}
