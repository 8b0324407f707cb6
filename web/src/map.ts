// The route while it is being found, and over a street map if the user asks for one.

import * as leaflet from "leaflet";
import { byId, make } from "./dom";
import type { Place, Stops } from "./protocol";

const BLUE = "#2668c5";
const MOST_DOTS = 3000;
const MOST_NUMBERS = 80;
/** A plane is scaled to this size, which suits the zoom levels. */
const PLANE_SIZE = 256;

let map: leaflet.Map | undefined;
let line: leaflet.Polyline | undefined;
let tiles: leaflet.TileLayer | undefined;
let numbers: leaflet.LayerGroup | undefined;
let stops: Stops | undefined;
let places: Place[] = [];

/** A plane has x first, and a map has north first. */
function onMap({ places, isOnGlobe }: Stops): Place[] {
  if (isOnGlobe) {
    return places;
  }
  const bounds = leaflet.bounds(places.map((place) => leaflet.point(place)));
  const size = Math.max(bounds.getSize().x, bounds.getSize().y) || 1;
  const centre = bounds.getCenter();
  return places.map(([x, y]) => [(PLANE_SIZE * (y - centre.y)) / size, (PLANE_SIZE * (x - centre.x)) / size]);
}

export function hide(): void {
  map?.remove();
  map = tiles = line = numbers = undefined;
  byId("map-box").hidden = true;
}

export function showStops(given: Stops): void {
  hide();
  stops = given;
  places = onMap(given);
  byId("map-box").hidden = byId("map").hidden = false;
  byId("streets").hidden = !given.isOnGlobe;
  const crs = given.isOnGlobe ? leaflet.CRS.EPSG3857 : leaflet.CRS.Simple;
  map = leaflet.map("map", { crs, preferCanvas: true, scrollWheelZoom: false, zoomSnap: 0, maxZoom: 19 });
  map.fitBounds(places, { padding: [24, 24], maxZoom: 17, animate: false });
  const radius = places.length > MOST_NUMBERS ? 1.5 : 4;
  for (const place of places.length <= MOST_DOTS ? places : []) {
    leaflet.circleMarker(place, { radius, stroke: false, fillColor: "#777", fillOpacity: 1 }).addTo(map);
  }
  line = leaflet.polyline([], { color: BLUE, weight: places.length > MOST_NUMBERS ? 1.5 : 3 }).addTo(map);
  numbers = leaflet.layerGroup().addTo(map);
  showTiles();
}

export function showRoute(tour: number[], streets: Place[] = []): void {
  const corners = [...tour, ...(stops?.isPath ? [] : tour.slice(0, 1))].map((city) => places[city] as Place);
  line?.setLatLngs(streets.length > 0 ? streets : corners);
  numbers?.clearLayers();
  for (const [at, city] of (tour.length <= MOST_NUMBERS ? tour : []).entries()) {
    const icon = leaflet.divIcon({ html: make("span", {}, String(at + 1)), className: "pin", iconSize: [22, 22] });
    const title = stops?.choices[city]?.[0] ?? "";
    numbers?.addLayer(leaflet.marker(places[city] as Place, { icon, title, keyboard: false, riseOnHover: true }));
  }
}

/** The report has a drawing of its own, so this one stays only for its streets. */
export function settle(): void {
  byId("map").hidden = tiles === undefined;
}

/** Nothing is fetched unless the switch is on. */
export function showTiles(): void {
  tiles?.remove();
  tiles = undefined;
  const address = byId<HTMLInputElement>("tiles").value;
  byId("tiles-host").textContent = /^https?:\/\/([^/]+)/.exec(address)?.[1] ?? "nowhere";
  if (map && stops?.isOnGlobe && byId<HTMLInputElement>("street-map").checked) {
    byId("map").hidden = false;
    map.invalidateSize();
    const attribution = '© <a href="https://www.openstreetmap.org/copyright">OpenStreetMap</a> contributors';
    tiles = leaflet.tileLayer(address, { attribution, maxZoom: 19 }).addTo(map);
  }
}
