import js from "@eslint/js";
import globals from "globals";

export default [
  { ignores: ["**/*", "!assets/", "!assets/js/**", "!tests/", "!tests/js/**"] },
  js.configs.recommended,
  {
    rules: {
      eqeqeq: ["error", "smart"],
      "no-var": "error",
      "prefer-const": "error",
      "no-restricted-properties": [
        "error",
        ...["innerHTML", "outerHTML", "insertAdjacentHTML"].map((property) => ({
          property,
          message: "Users' text must stay text: build elements with dom.js.",
        })),
      ],
    },
  },
  { files: ["assets/js/**"], languageOptions: { globals: globals.browser } },
  {
    files: ["assets/js/**"],
    ignores: ["assets/js/adapter/**"],
    rules: {
      "no-restricted-syntax": [
        "error",
        ...[
          "MemberExpression[property.name=/^_/]",
          "Property[key.name=/^_/]",
          ":matches(Literal[value=/\\.(ag|dash)-/], TemplateElement[value.raw=/\\.(ag|dash)-/])",
        ].map((selector) => ({ selector, message: "A library's private parts belong in assets/js/adapter." })),
      ],
    },
  },
  {
    files: ["assets/js/adapter/**", "assets/js/report.js"],
    languageOptions: {
      globals: { DashRenderer: false, dash_ag_grid: false, dash_clientside: false, Plotly: false, React: false },
    },
  },
  { files: ["tests/js/**"], languageOptions: { globals: globals.node } },
];
