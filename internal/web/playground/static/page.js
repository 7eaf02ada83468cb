import { examplesPlugin } from "./examples.js";
import { fetcher } from "./fetcher.js";
import { createElement, createRoot, GraphiQL, useEditorContext, useEffect } from "./graphiql.js";
import { watchLogin } from "./login.js";

/** @type {import("./examples.js").Example[]} */
const examples = await (await fetch("/playground/examples.json")).json();
const plugin = examplesPlugin(examples);
const root = createRoot(document.getElementById("editor"));

// Until the user drags the dividers, the operation gets more room than GraphiQL gives it.
localStorage["graphiql:docExplorerFlex"] ??= "0.25";
localStorage["graphiql:editorFlex"] ??= "1.35";
localStorage["graphiql:secondaryEditorFlex"] ??= "6";

watchLogin((token) => {
  const headers = token ? JSON.stringify({ Authorization: `Bearer ${token}` }, null, 2) : "";
  root.render(
    createElement(
      GraphiQL,
      {
        // A new key starts the editor afresh, so that no tab keeps the old token.
        key: token,
        fetcher,
        defaultHeaders: headers,
        defaultTabs: examples.map(({ query }) => ({ query })),
        defaultEditorToolsVisibility: "headers",
        plugins: [plugin],
      },
      createElement(GraphiQL.Logo, null, createElement(Arrange)),
    ),
  );
});

/** Once the editors exist, wraps their long lines and opens the list of examples. */
function Arrange() {
  const { queryEditor, responseEditor } = useEditorContext({ nonNull: true });
  useEffect(() => {
    if (queryEditor && responseEditor) {
      queryEditor.setOption("lineWrapping", true);
      responseEditor.setOption("lineWrapping", true);
      // GraphiQL 4's `visiblePlugin` selects the panel but leaves it folded away.
      document.querySelector(`[aria-label="Show ${plugin.title}"]`)?.click();
    }
  }, [queryEditor, responseEditor]);
  return null;
}
