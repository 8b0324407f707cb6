// The script of a hidden frame that starts one worker, and tells it when to stop.
//
// It does so by revoking an address. A page on a disk shares no address with its workers, but a sandboxed frame does.

import type { Order } from "./protocol";

const goOn = URL.createObjectURL(new Blob(["go on"]));

onmessage = ({ data, ports, source }: MessageEvent<Order | "stop">): void => {
  if (source !== parent) {
    return;
  }
  if (data === "stop") {
    URL.revokeObjectURL(goOn);
    return;
  }
  const worker = new Worker(URL.createObjectURL(new Blob([data.script], { type: "text/javascript" })));
  worker.postMessage({ order: data, goOn }, [...ports, data.engine]);
};
