// Puts the scripts, the styles, the examples and the engine into one HTML file.

import { mkdirSync, readFileSync, writeFileSync } from "node:fs";
import { gzipSync } from "node:zlib";
import { buildSync } from "esbuild";

const MOST_BYTES = 5e6;

function bundled(entry, define = {}) {
  const loader = { ".png": "dataurl", ".csv": "text" };
  const settings = { bundle: true, minify: true, write: false, target: "es2022", logLevel: "error" };
  return buildSync({ ...settings, entryPoints: [entry], loader, define }).outputFiles[0].text;
}

function asText(file) {
  return readFileSync(file, "utf8").replaceAll("&", "&amp;").replaceAll("<", "&lt;");
}

const inner = { WORKER: JSON.stringify(bundled("src/worker.ts")), KEEPER: JSON.stringify(bundled("src/keeper.ts")) };
const parts = {
  style: bundled("src/page.css"),
  script: bundled("src/main.ts", inner),
  engine: gzipSync(readFileSync("generated/engine_bg.wasm"), { level: 9 }).toString("base64"),
  notices: ["../LICENSE-MIT", "node_modules/leaflet/LICENSE", "../THIRD-PARTY.md"].map(asText).join("\n"),
};
const page = readFileSync("src/page.html", "utf8").replace(/\{\{(\w+)\}\}/g, (_, name) => parts[name]);
const bytes = Buffer.byteLength(page);
if (bytes >= MOST_BYTES) {
  throw new Error(`the page has ${bytes} bytes, and the limit is ${MOST_BYTES}`);
}
mkdirSync("dist", { recursive: true });
writeFileSync("dist/tourbound.html", page);
console.log(`web/dist/tourbound.html has ${(bytes / 1e6).toFixed(1)} MB`);
