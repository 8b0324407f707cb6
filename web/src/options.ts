// The options that the page offers. Each is a key of the library's request, and a new one is a new entry here.

import type { Job } from "./protocol";

export interface Option {
  /** Its section of the request, and its key there. */
  key: `${string}.${string}`;
  label: string;
  /** Messages name it as the command does. */
  flag: string;
  jobs: Job[];
  /** A switch, a stop, a file, a list of choices, or else text. */
  input?: "switch" | "stop" | "file" | string[];
  /** From its text to the request's value. */
  parse?: (text: string) => unknown;
  hint?: string;
  isRare?: true;
}

const ROUTES: Job[] = ["route", "verify"];
const RUNS: Job[] = ["route", "assignment"];

function list(text: string): string[] {
  return text.split(",").map((part) => part.trim());
}

function number(text: string): number {
  const value = Number(text.replace(",", "."));
  if (!Number.isFinite(value) || value < 0) {
    throw new Error("This takes a number, 0 or more.");
  }
  return value;
}

function pins(text: string): string[][] {
  const pairs = list(text).map((pin) => pin.split("=").map((part) => part.trim()));
  if (pairs.some((pin) => pin.length !== 2)) {
    throw new Error("This takes an item and a place, as in Reception=Lobby.");
  }
  return pairs;
}

export const OPTIONS: Option[] = [
  { key: "route.start", label: "Start at", flag: "--start", jobs: ["route"], input: "stop" },
  { key: "route.end", label: "End at", flag: "--end", jobs: ["route"], input: "stop" },
  { key: "route.path", label: "Do not return to the start", flag: "--path", jobs: ["route"], input: "switch" },
  { key: "reading.optional", label: "Visit as many stops as fit", flag: "--optional", jobs: ROUTES, input: "switch" },
  {
    key: "reading.budget",
    label: "The route may be this long",
    flag: "--budget",
    jobs: ROUTES,
    parse: number,
    hint: "For that, or for a column of prizes. In km on a map, and in seconds on real roads.",
  },
  {
    key: "reading.speed_with_unit",
    label: "Speed",
    flag: "--speed",
    jobs: ROUTES,
    hint: "For time windows as the crow flies, such as 30 km/h.",
  },
  {
    key: "reading.minimise",
    label: "With opening hours, make least",
    flag: "--minimise",
    jobs: ROUTES,
    input: ["", "travel", "return", "duration"],
    hint: "return is back as early as can be. duration is away as briefly, and leaves when that suits.",
  },
  { key: "reading.done_by_closing", label: "Be done at each stop by closing", flag: "--done-by-closing", jobs: ROUTES, input: "switch" },
  {
    key: "reading.osrm",
    label: "Real roads, from this OSRM server",
    flag: "--osrm",
    jobs: ROUTES,
    hint: "Its address, such as http://localhost:5000. It is sent your coordinates when you solve.",
  },
  {
    key: "reading.osrm_distances",
    label: "On those roads, shortest and not quickest",
    flag: "--osrm-distances",
    jobs: ROUTES,
    input: "switch",
  },
  { key: "reading.osrm", label: "Or the roads that were saved", flag: "--osrm", jobs: ["verify"], input: "file" },
  { key: "route.start", label: "Start at", flag: "--start", jobs: ["verify"] },
  { key: "form.maximise", label: "The greatest sum is best", flag: "--maximise", jobs: ["assignment"], input: "switch" },
  {
    key: "form.pin",
    label: "Keep at their places",
    flag: "--pin",
    jobs: ["assignment"],
    parse: pins,
    hint: "Such as Reception=Lobby, with commas between several.",
  },
  {
    key: "form.forbid",
    label: "Keep from these places",
    flag: "--forbid",
    jobs: ["assignment", "verify"],
    parse: pins,
    hint: "Such as Kitchen=Attic, with commas between several.",
  },
  { key: "form.costs", label: "Cost of each item at each place", flag: "--costs", jobs: ["assignment", "verify"], input: "file", isRare: true },
  {
    key: "running.method",
    label: "Method",
    flag: "--method",
    jobs: ["assignment"],
    input: ["auto", "branch-and-bound", "regional", "scheme", "gilmore-lawler"],
    hint: "auto gives one bound. branch-and-bound goes on to the optimum.",
  },
  { key: "running.time_limit", label: "Time limit, in seconds", flag: "--time-limit", jobs: RUNS, parse: number },
  { key: "reading.windows", label: "Columns of the windows", flag: "--windows", jobs: ROUTES, parse: list, isRare: true },
  { key: "reading.service", label: "Time at each stop", flag: "--service", jobs: ROUTES, isRare: true },
  { key: "reading.tiers", label: "Column of the tiers", flag: "--tiers", jobs: ROUTES, isRare: true },
  { key: "reading.prizes", label: "Column of the prizes", flag: "--prizes", jobs: ROUTES, isRare: true },
  { key: "reading.quota", label: "Collect at least", flag: "--quota", jobs: ROUTES, parse: number, isRare: true },
  { key: "reading.penalties", label: "Column of the penalties", flag: "--penalties", jobs: ROUTES, isRare: true },
  { key: "reading.groups", label: "Column of the groups", flag: "--groups", jobs: ROUTES, isRare: true },
  { key: "reading.columns", label: "Columns to read", flag: "--columns", jobs: ROUTES, parse: list, isRare: true },
  { key: "reading.stops", label: "Stops beside a matrix", flag: "--stops", jobs: ROUTES, input: "file", isRare: true },
  { key: "reading.before", label: "Pairs that go in order", flag: "--before", jobs: ROUTES, input: "file", isRare: true },
  { key: "reading.visit", label: "Visit only", flag: "--visit", jobs: ROUTES, parse: list, isRare: true },
  {
    key: "reading.format",
    label: "Kind of file",
    flag: "--format",
    jobs: ROUTES,
    input: ["", "points", "matrix", "upper", "lower", "edges", "arcs", "strokes", "tsplib"],
    isRare: true,
  },
  { key: "reading.metric", label: "Metric", flag: "--metric", jobs: [...ROUTES, "assignment"], isRare: true },
  {
    key: "reading.decimal_comma",
    label: "Decimal mark",
    flag: "--decimal",
    jobs: ROUTES,
    input: ["", "point", "comma"],
    parse: (text): boolean => text === "comma",
    isRare: true,
  },
  { key: "reading.missing", label: "What stands for no road", flag: "--missing", jobs: ROUTES, isRare: true },
  { key: "reading.sheet", label: "Sheet", flag: "--sheet", jobs: ROUTES, isRare: true },
  { key: "reading.revisit", label: "May pass a stop again", flag: "--revisit", jobs: ROUTES, input: "switch", isRare: true },
  {
    key: "reading.skip_incomplete",
    label: "Leave out rows without coordinates",
    flag: "--skip-incomplete",
    jobs: ROUTES,
    input: "switch",
    isRare: true,
  },
  {
    key: "reading.ignore_rules",
    label: "Ignore the file's rules",
    flag: "--ignore-rules",
    jobs: ROUTES,
    input: "switch",
    isRare: true,
  },
];

/** What a column can be. Those of one option are listed in the order in which it takes them. */
export const ROLES = {
  name: "names",
  latitude: "columns",
  longitude: "columns",
  x: "columns",
  y: "columns",
  z: "columns",
  opens: "windows",
  closes: "windows",
  hours: "windows",
  service: "windows",
  prize: "prizes",
  penalty: "penalties",
  group: "groups",
  tier: "tiers",
} as const;
