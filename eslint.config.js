// Scripts that begin with `eslint-disable` are older than these checks. A new one has no such line.
import js from "@eslint/js";
import globals from "globals";

export default [
  js.configs.recommended,
  {
    languageOptions: { globals: globals.browser },
    linterOptions: { reportUnusedDisableDirectives: "off" },
    rules: { eqeqeq: "error", "prefer-const": "error", "no-var": "error" },
  },
];
