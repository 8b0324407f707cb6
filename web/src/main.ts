// The page: whatever the user changes is read again at once, and a button runs it.

import { byId, make, paragraphs } from "./dom";
import { Run } from "./engine";
import { EXAMPLES } from "./examples";
import * as form from "./form";
import * as map from "./map";
import type { Call, Event, Failure, Job, Request } from "./protocol";
import * as results from "./results";
import * as table from "./table";

const VERBS: Record<Job, string> = { route: "Find the best route", assignment: "Find the best plan", verify: "Check the proof" };
/** The options that name columns, whose errors stand next to the table. */
const OF_TABLE = ["names", "windows", "columns"];
const TYPING_PAUSE_MS = 500;

const page = byId<HTMLFormElement>("page");
const runButton = byId<HTMLButtonElement>("run");
const stopButton = byId<HTMLButtonElement>("stop");
/** The files of the problem. Only assignments have a second. */
let problem: (File | undefined)[] = [];
let names = "";
let current: Run | undefined;
let typing: number | undefined;

function job(): Job {
  return (page.elements.namedItem("job") as RadioNodeList).value as Job;
}

function showJob(): void {
  for (const element of page.querySelectorAll<HTMLElement>("[data-jobs]")) {
    element.hidden = !element.dataset.jobs?.includes(job());
  }
  form.showFor(job());
  runButton.textContent = VERBS[job()];
  for (const [at, id] of ["file-name", "second-name"].entries()) {
    byId(id).textContent = problem[at]?.name ?? "";
  }
}

function setRunning(isRunning: boolean): void {
  const hadFocus = document.activeElement === runButton || document.activeElement === stopButton;
  runButton.hidden = isRunning;
  stopButton.hidden = !isRunning;
  stopButton.textContent = "Stop, and keep the best";
  stopButton.onclick = stop;
  if (hadFocus) {
    (isRunning ? stopButton : runButton).focus();
  }
}

function stop(): void {
  current?.stop();
  stopButton.textContent = "Stopping. Press again to give up";
  stopButton.onclick = (): void => call(false);
}

function showError({ message, options }: Failure, isOfRun: boolean): void {
  // A message that ends in advice is about the file, and not about the option that it advises.
  const blamed = message.includes("; add ") ? undefined : options[0];
  const isOfTable = OF_TABLE.includes(blamed ?? "") && byId("table").hasChildNodes();
  const isOfProof = job() === "verify" && /^(certificate rejected|choose a proof)/.test(message);
  if (isOfTable || isOfProof || !form.showError(message, blamed)) {
    byId(isOfTable ? "table-error" : isOfProof ? "proof-error" : "file-error").textContent = message;
  }
  if (isOfRun) {
    page.querySelector(".error:not(:empty)")?.scrollIntoView({ block: "center" });
  }
}

function hear(event: Event, runs: boolean): void {
  switch (event.kind) {
    case "table":
      return table.show(event.table, rolesChanged);
    case "stops":
      table.adopt(event);
      form.listStops(event.choices);
      return map.showStops(event);
    case "route":
      return map.showRoute(event.tour, event.streets);
    case "progress":
      return results.showProgress(event.estimate, event.cost);
    case "file":
      return results.offer(event.name, new Blob([event.bytes]));
    case "error":
      setRunning(false);
      results.clear();
      byId("reading").replaceChildren();
      return showError(event, runs);
    case "done":
      setRunning(false);
      byId("command").textContent = event.command ?? "";
      if (runs) {
        map.settle();
        results.showAnswer(event);
        return byId("result").scrollIntoView();
      }
      byId("reading").replaceChildren(...paragraphs(event.reading ? [`Read as ${event.reading}.`] : [], "quiet"));
      return byId("reading").append(...paragraphs(event.warnings ?? [], "warning"));
  }
}

/** Ends what is under way, and takes away all that no longer holds. */
function clear(): void {
  clearTimeout(typing);
  current?.abandon();
  setRunning(false);
  results.clear();
  form.clearErrors();
  for (const id of ["file-error", "table-error", "proof-error", "command"]) {
    byId(id).replaceChildren();
  }
  if (job() !== "route") {
    map.hide();
  }
}

/** Undefined if something is missing, and then the page says what. */
function request(): Request | undefined {
  try {
    if (job() === "route") {
      table.asOptions();
    }
  } catch (error) {
    byId("table-error").textContent = (error as Error).message;
    return undefined;
  }
  const request = form.request();
  if (request && names && job() === "route") {
    (request.reading ??= {}).names = names;
  }
  return request;
}

function call(runs: boolean): void {
  clear();
  showJob();
  const own = problem.slice(0, job() === "route" ? 1 : 2).filter((file) => file !== undefined);
  const asked = runs || own.length > 0 ? request() : undefined;
  if (asked === undefined) {
    return;
  }
  const proof = job() === "verify" ? byId<HTMLInputElement>("proof").files?.[0] : undefined;
  const files = [...own, ...form.sideFiles(), ...(proof ? [proof] : [])];
  if (new Set(files.map((file) => file.name)).size < files.length) {
    byId("file-error").textContent = "Two of the files have the same name. Rename one.";
    return;
  }
  const order: Call = { job: job(), runs, files: own.map((file) => file.name), proof: proof?.name ?? null, request: asked };
  current = new Run(order, files, (event) => hear(event, runs));
  if (runs) {
    setRunning(true);
    byId("progress").textContent = "Working";
  }
}

/** The roles fill in the fields of their options, so that there is one place for each. */
function rolesChanged(): void {
  try {
    const options = table.asOptions();
    names = options.names ?? "";
    for (const [option, text] of Object.entries(options)) {
      form.setText(`reading.${option}`, text);
    }
  } catch {
    // The call says which role is missing.
  }
  call(false);
}

function take(files: (File | undefined)[], options?: Record<string, string | boolean>): void {
  problem = files;
  names = "";
  byId("reading").replaceChildren();
  table.reset();
  map.hide();
  form.reset(options);
  form.listStops([]);
  call(false);
}

function isText(input: HTMLInputElement): boolean {
  return input.type === "text" || input.type === "textarea";
}

page.onsubmit = (event): void => {
  event.preventDefault();
  call(true);
};
page.onchange = ({ target }): void => {
  const input = target as HTMLInputElement;
  if (input.id === "file" || input.id === "second") {
    const [file] = input.files ?? [];
    // The same file may be chosen again once it has been mended.
    input.value = "";
    if (input.id === "file") {
      take([file, problem[1]]);
    } else {
      problem = [problem[0], file];
      call(false);
    }
  } else if (!isText(input)) {
    call(false);
  }
};
// Text is not read when the focus leaves it: that would move the button from under a click.
page.oninput = ({ target }): void => {
  const input = target as HTMLInputElement;
  if (input.id === "cells") {
    take([new File([input.value], "pasted.csv"), problem[1]]);
  } else if (isText(input)) {
    clear();
    typing = setTimeout(() => call(false), TYPING_PAUSE_MS);
  }
};
byId("streets").onchange = map.showTiles;
document.ondragover = (event): void => event.preventDefault();
document.ondrop = (event): void => {
  const files = [...(event.dataTransfer?.files ?? [])];
  if (files.length > 0 && !(event.target instanceof HTMLInputElement)) {
    event.preventDefault();
    take(files.slice(0, 2));
  }
};
for (const { title, job, files, options } of EXAMPLES) {
  const button = make("button", { type: "button" }, title);
  button.onclick = (): void => {
    (page.elements.namedItem("job") as RadioNodeList).value = job;
    take(Object.entries(files).map(([name, text]) => new File([text], name)), options);
  };
  byId("examples").append(button);
}
showJob();
form.listStops([]);
map.showTiles();
