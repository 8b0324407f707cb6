import js from "@eslint/js";
import globals from "globals";
import typescript from "typescript-eslint";

export default [
  { ignores: ["dist", "generated"] },
  js.configs.recommended,
  ...typescript.configs.strict,
  { files: ["*.js"], languageOptions: { globals: globals.node } },
  { files: ["src/*.ts"], rules: { "@typescript-eslint/explicit-function-return-type": "error" } },
];
