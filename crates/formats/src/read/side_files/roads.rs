//! Weights by road in place of those as the crow flies.

use std::path::Path;
use std::sync::Arc;

use tourbound_model::{Instance, Result, Weights, bad_input, ensure};

use super::SideFiles;
use crate::options::ReadOptions;
use crate::osrm::{Place, RoadTable, Server};
use crate::read::input::{Input, listed};

/// A stop that is further from the nearest road gets a warning.
const FAR_METRES: f64 = 250.0;

pub(crate) fn attach(
    mut input: Input,
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<Input> {
    let Some(source) = &options.osrm else {
        ensure!(!options.osrm_distances, Input, "`osrm_distances` goes with `osrm`");
        return Ok(input);
    };
    ensure!(!input.instance.has_strokes(), Input, "`osrm` does not go with strokes");
    let places = input.instance.degrees().ok_or_else(|| {
        bad_input!("`osrm` needs a latitude and a longitude for each stop, and these have none")
    })?;
    ensure!(options.speed.is_none(), Input, "`speed` does not go with `osrm`, which has the times");
    ensure!(
        input.instance.windows().is_none(),
        Input,
        "`osrm` takes its windows from the columns of a table, and not from this kind of file"
    );
    let table = fetched(source, &places, options, files)
        .map_err(|error| error.at(format!("`osrm = {source}`")))?;
    check_reach(&input.instance, &table)?;
    input.warnings.extend(far_stops(&input.instance, &table));

    let (weights, unit) = match &table.metres {
        Some(metres) => (metres, "metres"),
        None => (&table.seconds, "seconds"),
    };
    let weights = Weights::from_matrix(places.len(), weights.clone())?;
    input.instance = input.instance.with_weights(weights)?.with_degrees(places).with_unit(unit);
    input.reading = input.reading.replace(", great circle in km, unrounded", "");
    input.note(&format!("{unit} by road from {source}"));
    if table.server.is_none() {
        input.other_files.push(source.into());
    }
    input.road_table = Some(Arc::new(table));
    input.is_by_road = true;
    Ok(input)
}

/// Where the weights are metres, the windows are kept by the seconds.
pub(crate) fn with_times(mut input: Input, options: &ReadOptions) -> Result<Input> {
    if let Some(table) = &input.road_table
        && options.osrm_distances
        && input.instance.windows().is_some()
    {
        // A missing road is never taken, so its time does not matter.
        let finite = |&time: &f64| if time.is_finite() { time } else { 0.0 };
        input.instance =
            input.instance.with_travel_times(table.seconds.iter().map(finite).collect())?;
    }
    Ok(input)
}

fn fetched(
    source: &str,
    places: &[Place],
    options: &ReadOptions,
    files: &dyn SideFiles,
) -> Result<RoadTable> {
    if source.starts_with("http://") || source.starts_with("https://") {
        let network = files.network().ok_or_else(|| bad_input!("this build asks no server"))?;
        let server = Server { url: source, network, watch: &options.watch };
        return server.table(places, options.osrm_distances);
    }
    let path = Path::new(source);
    ensure!(
        files.has(path),
        Input,
        "this is no file, and a server starts with http:// or https://"
    );
    RoadTable::saved(&files.read(path)?, places.len(), options.osrm_distances)
}

/// Refuses the stops that are cut off from most others in both directions.
fn check_reach(instance: &Instance, table: &RoadTable) -> Result<()> {
    let n = instance.cities();
    let is_joined =
        |a: usize, b: usize| table.seconds[a * n + b].min(table.seconds[b * n + a]).is_finite();
    let is_cut_off =
        |&stop: &usize| 2 * (0..n).filter(|&other| is_joined(stop, other)).count() <= n;
    let cut_off: Vec<String> =
        (0..n).filter(is_cut_off).map(|stop| instance.labels().label(stop)).collect();
    ensure!(
        cut_off.is_empty(),
        Input,
        "`osrm` knows no road between {} and the other stops; check the coordinates, or leave \
         out what cannot be driven to",
        listed(&cut_off)
    );
    Ok(())
}

fn far_stops(instance: &Instance, table: &RoadTable) -> Option<String> {
    let far = table.metres_off_road.iter().zip(0..).filter(|(metres, _)| **metres > FAR_METRES);
    let describe = |(metres, stop)| format!("{} by {metres:.0} m", instance.labels().label(stop));
    let far: Vec<String> = far.map(describe).collect();
    (!far.is_empty()).then(|| {
        format!("far from any road that `osrm` knows, and routed to the nearest: {}", listed(&far))
    })
}
