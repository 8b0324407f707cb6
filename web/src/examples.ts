// Problems to try the page on.

import europe from "../../examples/europe.csv";
import guests from "../../examples/guests.csv";
import rooms from "../../examples/rooms.csv";
import seats from "../../examples/seats.csv";
import teams from "../../examples/teams.csv";
import van from "../../examples/van.csv";
import type { Job } from "./protocol";

interface Example {
  title: string;
  job: Job;
  files: Record<string, string>;
  options?: Record<string, string | boolean>;
}

export const EXAMPLES: Example[] = [
  {
    title: "A van's morning",
    job: "route",
    files: { "van.csv": van },
    options: { "reading.windows": "open,close,minutes", "reading.speed_with_unit": "20 km/h" },
  },
  { title: "24 cities", job: "route", files: { "europe.csv": europe } },
  {
    title: "Teams to rooms",
    job: "assignment",
    files: { "teams.csv": teams, "rooms.csv": rooms },
    options: { "running.method": "branch-and-bound" },
  },
  {
    title: "A seating plan",
    job: "assignment",
    files: { "guests.csv": guests, "seats.csv": seats },
    options: { "form.maximise": true },
  },
];
