// What passes between the page and the engine. web/engine/src has the other side.

export type Job = "route" | "assignment" | "verify";
export type Place = [number, number];
/** The library's request, section by section. */
export type Request = Record<string, Record<string, unknown>>;

export interface Call {
  job: Job;
  /** Otherwise the files are only read. */
  runs: boolean;
  files: string[];
  proof: string | null;
  request: Request;
}

export interface Order {
  /** The worker's. */
  script: string;
  engine: ArrayBuffer;
  call: Call;
  files: File[];
}

export interface Table {
  numbers: number[];
  headings: string[];
  rows: string[][];
  row_count: number;
}

export interface Stops {
  kind: "stops";
  roles: { names: number | null; columns: number[]; windows: number[] } | null;
  isOnGlobe: boolean;
  isPath: boolean;
  places: Place[];
  /** A caption, and the words by which an option names that stop. */
  choices: [string, string][];
}

export interface Done {
  kind: "done";
  lines?: string[];
  reading?: string | null;
  warnings?: string[] | null;
  command?: string;
  status?: string;
  seconds?: number;
}

export interface Failure {
  kind: "error";
  message: string;
  /** Those that the message names. */
  options: string[];
}

export type Event =
  | { kind: "table"; table: Table | null }
  | Stops
  | { kind: "progress"; estimate: number | null; cost: number | null }
  | { kind: "route"; tour: number[]; streets?: Place[] }
  | { kind: "file"; name: string; bytes: Uint8Array<ArrayBuffer> }
  | { kind: "fault"; message: string }
  | Done
  | Failure;
