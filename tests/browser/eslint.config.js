import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  { rules: { eqeqeq: "error", "no-var": "error", "prefer-const": "error" } },
  // Text from the user must stay text.
  { rules: { "no-restricted-properties": ["error", { property: "innerHTML" }, { property: "insertAdjacentHTML" }] } },
  { languageOptions: { globals: globals.browser } },
  { files: ["*.test.js"], languageOptions: { globals: globals.node } },
];
