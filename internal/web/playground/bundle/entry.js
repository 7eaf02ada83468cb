// All that the page's own scripts take from npm packages.
import "graphiql/style.css";

export { StarIcon, useEditorContext, useExecutionContext } from "@graphiql/react";
export { GraphiQL } from "graphiql";
export { getOperationAST } from "graphql";
export { createClient } from "graphql-ws";
export { createElement, useEffect } from "react";
export { createRoot } from "react-dom/client";
