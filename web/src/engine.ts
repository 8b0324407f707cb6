// Calls the engine, each time in a worker of its own, so that the page stays awake and memory is given back.

import { byId, make } from "./dom";
import type { Call, Event, Order } from "./protocol";

async function unpacked(): Promise<ArrayBuffer> {
  const packed = await fetch(`data:application/gzip;base64,${byId("engine").textContent}`);
  const stream = (await packed.blob()).stream().pipeThrough(new DecompressionStream("gzip"));
  return new Response(stream).arrayBuffer();
}

const engine = unpacked();

export class Run {
  private readonly frame = make("iframe", { hidden: true, srcdoc: `<script>${KEEPER}<\x2fscript>` });
  private readonly channel = new MessageChannel();
  private readonly started: Promise<void>;

  constructor(call: Call, files: File[], listen: (event: Event) => void) {
    this.channel.port1.onmessage = ({ data: event }: MessageEvent<Event>): void => {
      if (event.kind === "done" || event.kind === "error") {
        this.abandon();
      }
      listen(event);
    };
    this.frame.sandbox.add("allow-scripts");
    const loaded = new Promise((resolve) => (this.frame.onload = resolve));
    document.body.append(this.frame);
    this.started = Promise.all([engine, loaded]).then(([bytes]) => {
      const order: Order = { script: WORKER, engine: bytes, call, files };
      this.frame.contentWindow?.postMessage(order, "*", [this.channel.port2]);
    });
  }

  /** It ends soon, with the best that it has and the proof of its gap. */
  stop(): void {
    void this.started.then(() => this.frame.contentWindow?.postMessage("stop", "*"));
  }

  /** It ends at once, and nothing more is heard of it. */
  abandon(): void {
    this.channel.port1.onmessage = null;
    this.frame.remove();
  }
}
