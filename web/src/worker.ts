// Runs one call of the engine, and does for it what WebAssembly cannot.

import { Folder, initSync } from "../generated/engine.js";
import type { Event, Order } from "./protocol";

/** The least time between two looks for a stop, and between two reports of progress. */
const PERIOD_MS = 100;
const OUT_OF_MEMORY =
  "This job needs more memory than the browser gives a page. Set a time limit, or use the tourbound command.";

let port: MessagePort | undefined;
/** The address that is revoked to stop the run. */
let goOn = "";
let stopped = false;
let nextLook = 0;
let fault: string | undefined;
/** The latest of each kind of news that may be skipped. */
const waiting = new Map<string, string>();

function send(event: Event): void {
  port?.postMessage(event);
}

function flush(): void {
  for (const text of waiting.values()) {
    send(JSON.parse(text) as Event);
  }
  waiting.clear();
}

/** A worker that computes reads no messages, but it can see that an address has been revoked. */
function isRevoked(): boolean {
  try {
    const request = new XMLHttpRequest();
    request.open("GET", goOn, false);
    request.send();
    return false;
  } catch {
    return true;
  }
}

const host = {
  tell(text: string): void {
    const kind = /"kind":"(\w+)"/.exec(text)?.[1] ?? "";
    if (kind === "progress" || kind === "route") {
      waiting.set(kind, text);
      return;
    }
    flush();
    const event = JSON.parse(text) as Event;
    if (event.kind === "fault") {
      fault = event.message;
    } else {
      send(event);
    }
  },

  offer(name: string, bytes: Uint8Array<ArrayBuffer>): void {
    send({ kind: "file", name, bytes: bytes.slice() });
  },

  isStopped(): boolean {
    if (!stopped && Date.now() >= nextLook) {
      flush();
      stopped = isRevoked();
      nextLook = Date.now() + PERIOD_MS;
    }
    return stopped;
  },

  get(url: string, seconds: number): string {
    const request = new XMLHttpRequest();
    try {
      request.open("GET", url, false);
      request.timeout = 1000 * seconds;
      request.send();
    } catch (error) {
      const isLate = error instanceof DOMException && error.name === "TimeoutError";
      const failure = isLate ? `it took over ${seconds} s` : "it is down, or it does not let pages ask it";
      return JSON.stringify({ failure });
    }
    const wait = /^retry-after: *(.*)$/im.exec(request.getAllResponseHeaders())?.[1]?.trim();
    return JSON.stringify({ status: request.status, wait, body: request.responseText });
  },

  pause(seconds: number): void {
    const end = Date.now() + 1000 * seconds;
    while (Date.now() < end && !host.isStopped()) {
      // Without shared memory, a worker cannot sleep in the middle of a call.
    }
  },
};
Object.assign(globalThis, { host });

/** The engine stops dead, and without a word, only if memory is refused. */
function explained(error: unknown): string {
  const isMemory = error instanceof WebAssembly.RuntimeError || error instanceof RangeError;
  if (fault === undefined ? isMemory : fault.includes("capacity overflow")) {
    return OUT_OF_MEMORY;
  }
  return `tourbound failed, and no result holds: ${fault ?? String(error)}`;
}

onmessage = async ({ data, ports }: MessageEvent<{ order: Order; goOn: string }>): Promise<void> => {
  const { order } = data;
  port = ports[0];
  goOn = data.goOn;
  try {
    initSync({ module: order.engine });
    const folder = new Folder();
    for (const file of order.files) {
      folder.add(file.name, new Uint8Array(await file.arrayBuffer()));
    }
    folder.call(JSON.stringify(order.call));
  } catch (error) {
    send({ kind: "error", message: explained(error), options: [] });
  }
};
