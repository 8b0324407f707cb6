// The top of the user's table, with a role to choose for each column.

import { byId, make } from "./dom";
import { ROLES } from "./options";
import type { Stops, Table } from "./protocol";

type Role = keyof typeof ROLES;
const ALL_ROLES = Object.keys(ROLES) as Role[];

/** Each role's column, by its number. */
const columns = new Map<Role, number>();
/** The options whose roles the user has set. The reader decides the others. */
const chosen = new Set<string>();
let shownTable = "";

export function reset(): void {
  columns.clear();
  chosen.clear();
  show(null, () => undefined);
}

function selects(): HTMLSelectElement[] {
  return [...byId("table").querySelectorAll("select")];
}

function showRoles(): void {
  for (const select of selects()) {
    select.value = ALL_ROLES.find((role) => columns.get(role) === Number(select.dataset.column)) ?? "";
  }
}

function choose(column: number, role: Role | ""): void {
  for (const former of ALL_ROLES.filter((other) => columns.get(other) === column)) {
    columns.delete(former);
    chosen.add(ROLES[former]);
  }
  if (role !== "") {
    columns.set(role, column);
    chosen.add(ROLES[role]);
  }
  showRoles();
}

export function show(table: Table | null, onChange: () => void): void {
  // Making it again would take the focus from the user.
  if (JSON.stringify(table) === shownTable) {
    return;
  }
  shownTable = JSON.stringify(table);
  byId("table").replaceChildren();
  if (table === null) {
    return;
  }
  const heading = (column: number, at: number): HTMLElement => {
    const name = table.headings[at] || `column ${column}`;
    const choices = ["", ...ALL_ROLES].map((role) => make("option", { value: role }, role || "other"));
    const select = make("select", { ariaLabel: `Role of ${name}` }, ...choices);
    select.dataset.column = String(column);
    select.onchange = (event): void => {
      event.stopPropagation();
      choose(column, select.value as Role | "");
      onChange();
    };
    return make("th", { scope: "col" }, make("div", {}, name), select);
  };
  const row = (cells: string[]): HTMLElement => make("tr", {}, ...cells.map((cell) => make("td", {}, cell)));
  const caption = make("caption", {}, `The first ${table.rows.length} of ${table.row_count} rows. To use a column, choose its role.`);
  const head = make("tr", {}, ...table.numbers.map(heading));
  byId("table").append(make("table", {}, caption, head, ...table.rows.map(row)));
  showRoles();
}

/** Shows what the reader made of the columns that the user has left to it. */
export function adopt({ roles, isOnGlobe }: Stops): void {
  const found: [Role[], number[]][] = [
    [["name"], roles?.names ? [roles.names] : []],
    [isOnGlobe ? ["latitude", "longitude"] : ["x", "y", "z"], roles?.columns ?? []],
    [["opens", "closes", "service"], roles?.windows ?? []],
  ];
  for (const role of ALL_ROLES.filter((role) => !chosen.has(ROLES[role]))) {
    columns.delete(role);
  }
  for (const [own, numbers] of found) {
    for (const [at, role] of own.entries()) {
      const column = numbers[at];
      if (column !== undefined && !chosen.has(ROLES[role])) {
        columns.set(role, column);
      }
    }
  }
  showRoles();
}

/** The options that the user's roles come to, as a user would type them. Throws if a role lacks its partner. */
export function asOptions(): Record<string, string> {
  const options: Record<string, string> = {};
  for (const option of chosen) {
    const own = ALL_ROLES.filter((role) => ROLES[role] === option && columns.has(role));
    options[option] = own.map((role) => columns.get(role)).join(",");
  }
  const partners: [Role, Role][] = [["latitude", "longitude"], ["x", "y"], ["opens", "closes"]];
  for (const [first, second] of partners.filter((pair) => chosen.has(ROLES[pair[0]]))) {
    if (columns.has(first) !== columns.has(second)) {
      throw new Error(`Now choose the column for "${columns.has(first) ? second : first}".`);
    }
  }
  if (options.columns) {
    options.metric = columns.has("latitude") ? "great-circle" : "euclidean";
  }
  return options;
}
