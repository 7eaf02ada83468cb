import { createElement, StarIcon, useEditorContext, useExecutionContext } from "./graphiql.js";

/** @typedef {{name: string, title: string, summary: string, query: string}} Example */

/**
 * A side panel that lists the examples. It also brings back one whose tab was
 * closed or changed, and shows those that are newer than the browser's saved tabs.
 * @param {Example[]} examples
 */
export function examplesPlugin(examples) {
  function Examples() {
    const { tabs, activeTabIndex, changeTab, addTab, queryEditor } = useEditorContext({ nonNull: true });
    const { stop } = useExecutionContext({ nonNull: true });

    /** @param {Example} example */
    function open({ query }) {
      stop();
      const index = tabs.findIndex((tab) => tab.query === query);
      if (index >= 0) {
        changeTab(index);
        return;
      }
      addTab();
      // The new tab empties the editor when it is drawn.
      setTimeout(() => queryEditor.setValue(query));
    }

    const buttons = examples.map((example) =>
      createElement(
        "button",
        {
          key: example.name,
          type: "button",
          "data-example": example.name,
          "aria-current": tabs[activeTabIndex].query === example.query,
          onClick: () => open(example),
        },
        createElement("strong", null, example.title),
        example.summary,
      ),
    );
    return createElement("nav", { className: "examples" }, createElement("h2", null, "Examples"), buttons);
  }
  return { title: "Examples", icon: StarIcon, content: Examples };
}
