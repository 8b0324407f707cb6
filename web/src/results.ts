// What a run shows: its progress, and then its answer, its files and its report.

import { byId, make, paragraphs } from "./dom";
import type { Done } from "./protocol";

const TITLES: Record<string, string> = {
  "route.csv": "Route for a spreadsheet",
  "route.gpx": "Route for a navigator",
  "report.html": "Report",
  "proof.json": "Proof",
  "matrix.json": "Roads, to check the proof",
};

const frame = byId<HTMLIFrameElement>("report");
const fitFrame = new ResizeObserver(() => {
  frame.style.height = `${frame.contentDocument?.body.offsetHeight ?? 0}px`;
});
frame.onload = (): void => {
  if (frame.contentDocument) {
    fitFrame.observe(frame.contentDocument.body);
  }
};
byId("print").onclick = (): void => frame.contentWindow?.print();

export function clear(): void {
  for (const link of byId("downloads").querySelectorAll("a")) {
    URL.revokeObjectURL(link.href);
  }
  for (const id of ["downloads", "answer", "progress"]) {
    byId(id).replaceChildren();
  }
  byId("answer").removeAttribute("data-status");
  frame.hidden = byId("print").hidden = true;
}

/** The solver's own view, which is not proved until the end. */
export function showProgress(estimate: number | null, cost: number | null): void {
  const figure = (value: number): string => value.toLocaleString("en", { maximumSignificantDigits: 7 });
  const parts = cost === null ? [] : [`best so far ${figure(cost)}`];
  if (estimate !== null) {
    parts.push(`bound about ${figure(estimate)}`);
  }
  if (estimate && cost !== null) {
    parts.push(`gap about ${Math.abs((100 * (cost - estimate)) / estimate).toFixed(2)} %`);
  }
  byId("progress").textContent = `Working: ${parts.join(", ")}`;
}

export function offer(name: string, content: Blob): void {
  const link = make("a", { href: URL.createObjectURL(content), download: name, className: "button" });
  link.append(TITLES[name] ?? name);
  byId("downloads").append(link);
  if (name === "report.html") {
    void content.text().then((html) => {
      frame.srcdoc = html;
      frame.hidden = byId("print").hidden = !link.isConnected;
    });
  }
}

export function showAnswer({ lines, warnings, status, seconds }: Done): void {
  byId("progress").textContent = status ? `${status.replace("_", " ")}, after ${seconds?.toFixed(2)} s` : "";
  // A report begins with the same line, so there it is only read aloud.
  const answer = paragraphs(lines ?? [], status ? "unseen" : "verdict");
  byId("answer").replaceChildren(...answer, ...paragraphs(warnings ?? [], "warning"));
  byId("answer").dataset.status = status ?? "verified";
}
