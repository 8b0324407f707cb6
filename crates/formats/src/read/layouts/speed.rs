//! The speed of a route with windows: its unit, and whether it makes sense.

use std::borrow::Cow;
use std::sync::Arc;

use tourbound_model::numbers::{at_least, value};
use tourbound_model::{Result, bad_input, ensure};

use crate::options::ReadOptions;
use crate::read::decode::units::{self, HOURS, KM, Unit};
use crate::read::input::Input;

/// In km/h. Outside these, a speed whose unit was not stated gets a warning.
const PLAUSIBLE: std::ops::Range<f64> = 1.0..200.0;

/// The number and the unit of a speed, if it has one.
fn parse(text: &str) -> Result<(f64, Option<[Unit; 2]>)> {
    let unreadable = || {
        bad_input!(
            "`speed` is a number, perhaps with a unit such as km/h, mph or m/s, not {text:?}"
        )
    };
    match units::split(&text.to_lowercase()).ok_or_else(unreadable)? {
        (number, "") => Ok((number, None)),
        (number, unit) => Ok((number, Some(units::of_speed(unit).ok_or_else(unreadable)?))),
    }
}

/// The options with the number of a speed that was given as text. `attach` sees to its unit.
pub(crate) fn settled(options: &ReadOptions) -> Result<Cow<'_, ReadOptions>> {
    let Some(text) = &options.speed_with_unit else { return Ok(Cow::Borrowed(options)) };
    Ok(Cow::Owned(ReadOptions { speed: Some(parse(text)?.0), ..options.clone() }))
}

/// Converts the speed to the units of the weights and of the windows, and says what those are.
pub(crate) fn attach(mut input: Input, options: &ReadOptions) -> Result<Input> {
    let timing = input.instance.constraints().timing.as_deref();
    if timing.is_none_or(|timing| timing.travel_times.is_some()) {
        ensure!(
            options.speed.is_none(),
            Input,
            "`speed` goes with windows whose travel times follow from the weights"
        );
        return Ok(input);
    }
    let stated = options.speed_with_unit.as_deref().map(parse).transpose()?;
    if let Some((number, Some(units))) = stated {
        return converted(input, number, units);
    }
    let speed = timing.map_or(1.0, |timing| timing.speed);
    if speed != 1.0 || options.speed.is_some() {
        return Ok(echoed(input, speed));
    }
    if let Some(unit) = input.instance.unit()
        && units::of_time(unit).is_none()
    {
        let warning = format!(
            "the weights are in {unit}, and each was taken to last one unit of time; see `speed`"
        );
        input.warn_once(warning);
    }
    Ok(input)
}

fn converted(mut input: Input, number: f64, [length, time]: [Unit; 2]) -> Result<Input> {
    let shown = format!("{number} {}/{}", length.symbol, time.symbol);
    let own_length = match input.instance.unit() {
        Some(unit) => units::of_length(unit)
            .ok_or_else(|| bad_input!("the weights are in {unit}, and take no speed of {shown}"))?,
        None => {
            input.warn_once(format!(
                "the weights have no unit, and were taken to be in {}",
                length.name
            ));
            length
        }
    };
    let own_time = input.time_unit.unwrap_or_else(|| {
        input.warn_once(format!("the windows have no unit, and were taken to be in {}", time.name));
        time
    });
    let factor =
        value(length.size) / value(own_length.size) * value(own_time.size) / value(time.size);
    input.instance = input.instance.with_constraints(|constraints| {
        if let Some(timing) = constraints.timing.as_mut().map(Arc::make_mut) {
            timing.speed = at_least(&(value(timing.speed) * factor));
            timing.rounded = None;
        }
    })?;
    input.note(&format!("speed {shown}"));
    Ok(input)
}

/// A plain number is the weight for each unit of time.
fn echoed(mut input: Input, speed: f64) -> Input {
    let length = input.instance.unit().and_then(units::of_length);
    let (Some(length), Some(time)) = (length, input.time_unit) else {
        let unit = length
            .map_or(String::new(), |length| format!(" {} for each unit of time", length.name));
        if speed != 1.0 {
            input.note(&format!("speed {speed}{unit}"));
        }
        return input;
    };
    let shown = format!("{speed} {}/{}", length.symbol, time.symbol);
    input.note(&format!("speed {shown}"));
    let km_an_hour = speed * length.size / KM.size * HOURS.size / time.size;
    let is_usual_unit = time == HOURS && length.size >= KM.size;
    if !is_usual_unit && !PLAUSIBLE.contains(&km_an_hour) {
        input.warn_once(format!(
            "the speed was taken as {shown}, which is {km_an_hour:.1} km/h; to give its unit, write `speed = {speed}km/h`"
        ));
    }
    input
}
