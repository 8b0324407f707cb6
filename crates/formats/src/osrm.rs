//! Driving times, distances and streets from a server of the Open Source Routing Machine.
//!
//! This decides what to ask and what an answer means. A front end brings the [`Network`].

use std::ops::Range;

use serde_json::Value;
use tourbound_model::{Error, Result, Watch, bad_input, ensure};

/// The corner of a written matrix of a server's times.
pub(crate) const BY_ROAD: &str = "seconds by road";
/// One request may take this long.
pub const TIMEOUT_SECONDS: f64 = 30.0;
/// What a server takes in one request, unless it was told otherwise.
const USUAL_COORDINATES: usize = 100;
/// That is 1,600 such requests.
const MAX_STOPS: usize = 2_000;
/// Too many requests, or a gateway whose server is busy (RFC 6585 and RFC 9110).
const MAY_PASS: [u16; 4] = [429, 502, 503, 504];
const PAUSES_SECONDS: [f64; 3] = [1.0, 2.0, 4.0];
const LONGEST_PAUSE_SECONDS: f64 = 30.0;

/// A latitude and a longitude.
pub type Place = [f64; 2];

pub struct Reply {
    pub status: u16,
    /// The seconds that it asks a client to wait.
    pub retry_after: Option<f64>,
    pub body: String,
}

pub trait Network: std::fmt::Debug + Send + Sync {
    /// The error says why there was no reply.
    fn get(&self, url: &str) -> Result<Reply, String>;
    fn pause(&self, seconds: f64);
}

/// Row by row, and infinite where there is no route.
#[derive(Debug)]
pub struct RoadTable {
    /// Unless the table was a saved one.
    pub server: Option<String>,
    pub seconds: Vec<f64>,
    /// If they were asked for.
    pub metres: Option<Vec<f64>>,
    /// From each stop to the road that the server took for it. It is 0 if it did not say.
    pub metres_off_road: Vec<f64>,
}

impl RoadTable {
    /// From one response for all the stops.
    pub(crate) fn saved(text: &[u8], stops: usize, has_metres: bool) -> Result<Self> {
        let response: Value = serde_json::from_slice(text)
            .map_err(|_| bad_input!("this is no table that was saved as .json"))?;
        let mut table = Self::empty(stops, has_metres);
        table.fill(&response, 0..stops, 0..stops)?;
        Ok(table)
    }

    fn empty(stops: usize, has_metres: bool) -> Self {
        let matrix = || vec![0.0; stops * stops];
        let metres_off_road = vec![0.0; stops];
        Self { server: None, seconds: matrix(), metres: has_metres.then(matrix), metres_off_road }
    }

    fn fill(&mut self, response: &Value, from: Range<usize>, to: Range<usize>) -> Result<()> {
        let stops = self.metres_off_road.len();
        let matrices =
            [("durations", Some(&mut self.seconds)), ("distances", self.metres.as_mut())];
        for (key, matrix) in matrices {
            let Some(matrix) = matrix else { continue };
            let misfit = || bad_input!("its {key} are no table of {} by {}", from.len(), to.len());
            let rows = response[key].as_array().filter(|rows| rows.len() == from.len());
            for (row, source) in rows.ok_or_else(misfit)?.iter().zip(from.clone()) {
                let cells = row.as_array().filter(|cells| cells.len() == to.len());
                for (cell, target) in cells.ok_or_else(misfit)?.iter().zip(to.clone()) {
                    let weight = if cell.is_null() { Some(f64::INFINITY) } else { cell.as_f64() };
                    // A server rounds, and can get just under 0 for two stops at one place.
                    matrix[source * stops + target] = weight.ok_or_else(misfit)?.max(0.0);
                }
            }
        }
        for (at, stop) in from.enumerate() {
            self.metres_off_road[stop] =
                response["sources"][at]["distance"].as_f64().unwrap_or(0.0);
        }
        Ok(())
    }
}

pub struct Server<'a> {
    pub url: &'a str,
    pub network: &'a dyn Network,
    pub watch: &'a Watch,
}

impl Server<'_> {
    /// Asks for it in blocks, and for smaller ones if the server wants that.
    pub(crate) fn table(&self, places: &[Place], has_metres: bool) -> Result<RoadTable> {
        let n = places.len();
        ensure!(
            n <= MAX_STOPS,
            TooLarge,
            "a server is asked for at most {MAX_STOPS} stops; give the matrix as the file"
        );
        let mut table = RoadTable::empty(n, has_metres);
        table.server = Some(self.url.to_owned());
        let mut side = if n <= USUAL_COORDINATES { n } else { USUAL_COORDINATES / 2 };
        while n > 1 && !self.fill_in_blocks(&mut table, places, side)? {
            ensure!(side > 1, Input, "it refuses even a table of two stops as too big");
            side /= 2;
        }
        Ok(table)
    }

    /// Says whether the server took blocks of that side.
    fn fill_in_blocks(&self, table: &mut RoadTable, places: &[Place], side: usize) -> Result<bool> {
        let blocks = || (0..places.len()).step_by(side).map(|at| at..places.len().min(at + side));
        let annotations = if table.metres.is_some() { "duration,distance" } else { "duration" };
        for from in blocks() {
            for to in blocks().filter(|to| to.len() > 1 || *to != from) {
                let mut asked = places[from.clone()].to_vec();
                let mut query = format!("annotations={annotations}");
                if from != to {
                    asked.extend(&places[to.clone()]);
                    let sources = listed(0..from.len());
                    let destinations = listed(from.len()..asked.len());
                    query += &format!("&sources={sources}&destinations={destinations}");
                }
                let Some(response) = self.ask("table", &asked, &query)? else { return Ok(false) };
                table.fill(&response, from.clone(), to)?;
            }
        }
        Ok(true)
    }

    /// The line along the streets through these places, in their order.
    pub fn streets(&self, places: &[Place]) -> Result<Vec<Place>> {
        // A table's legs may turn round at a stop, and so must these.
        let query = "overview=full&geometries=geojson&continue_straight=false";
        let mut line = Vec::new();
        let mut legs = USUAL_COORDINATES - 1;
        let mut at = 0;
        while at + 1 < places.len() {
            let stretch = &places[at..places.len().min(at + legs + 1)];
            let Some(response) = self.ask("route", stretch, query)? else {
                ensure!(legs > 1, Input, "it refuses even a route of two stops as too big");
                legs /= 2;
                continue;
            };
            let corners = response["routes"][0]["geometry"]["coordinates"].clone();
            let corners: Vec<[f64; 2]> =
                serde_json::from_value(corners).map_err(|_| bad_input!("its route has no line"))?;
            line.extend(corners.into_iter().map(|[longitude, latitude]| [latitude, longitude]));
            at += legs;
        }
        line.dedup();
        Ok(line)
    }

    /// `None` if the request is too big for the server.
    fn ask(&self, service: &str, places: &[Place], query: &str) -> Result<Option<Value>> {
        let pair = |&[latitude, longitude]: &Place| {
            let longitude = (longitude + 180.0).rem_euclid(360.0) - 180.0;
            format!("{longitude:.6},{latitude:.6}")
        };
        let coordinates = places.iter().map(pair).collect::<Vec<_>>().join(";");
        let base = self.url.trim_end_matches('/');
        let reply = self.get(&format!("{base}/{service}/v1/driving/{coordinates}?{query}"))?;
        let response: Value = serde_json::from_str(&reply.body).unwrap_or_default();
        match (response["code"].as_str(), reply.status) {
            (Some("Ok"), 200) => Ok(Some(response)),
            (Some("TooBig"), _) | (None, 414) => Ok(None),
            (Some(code), _) => {
                let message = response["message"].as_str().unwrap_or("no reason given");
                Err(bad_input!("the server refused, with {code:.40}: {message:.200}"))
            }
            (None, 200) => Err(bad_input!("its answer is not that of an OSRM server")),
            (None, status) => Err(bad_input!("the server refused, with HTTP status {status}")),
        }
    }

    /// Tries again after a refusal that may pass.
    fn get(&self, url: &str) -> Result<Reply> {
        let mut pauses = PAUSES_SECONDS.into_iter();
        loop {
            if self.watch.is_over() {
                return Err(Error::TooLarge(
                    "the run was stopped before it had answered".to_owned(),
                ));
            }
            let reply =
                self.network.get(url).map_err(|cause| bad_input!("there is no answer: {cause}"))?;
            match pauses.next() {
                Some(usual) if MAY_PASS.contains(&reply.status) => {
                    let asked = reply.retry_after.filter(|seconds| *seconds >= 0.0);
                    self.network.pause(asked.unwrap_or(usual).min(LONGEST_PAUSE_SECONDS));
                }
                _ => return Ok(reply),
            }
        }
    }
}

fn listed(indices: Range<usize>) -> String {
    indices.map(|index| index.to_string()).collect::<Vec<_>>().join(";")
}
