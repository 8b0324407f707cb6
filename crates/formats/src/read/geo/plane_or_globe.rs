//! Are two columns of numbers points of the plane, or degrees, and then in which order?

use tourbound_model::{Instance, Metric, Result, bad_input, ensure};

/// What is known besides the numbers.
pub(crate) struct Evidence {
    /// From `--metric`.
    pub asked: Option<Metric>,
    /// From the headings, which then also gave the order.
    pub headed: Option<Metric>,
    /// Which of the two would be the latitude, if that is known.
    pub latitude: Option<usize>,
    /// Whether the cities have names like those of places.
    pub has_names: bool,
    /// The two columns, as `--columns` numbers them.
    pub numbers: [usize; 2],
}

fn extent<P: AsRef<[f64]>>(points: &[P], axis: usize) -> (f64, f64) {
    points
        .iter()
        .map(|point| point.as_ref()[axis])
        .fold((f64::MAX, f64::MIN), |(low, high), x| (low.min(x), high.max(x)))
}

pub(crate) struct Decision {
    pub metric: Metric,
    /// Whether the two columns have to change places.
    pub swap: bool,
    /// If it was a guess.
    pub warning: Option<String>,
}

pub(crate) fn decide(points: &[Vec<f64>], evidence: &Evidence) -> Result<Decision> {
    let extents = [extent(points, 0), extent(points, 1)];
    let [a, b] = evidence.numbers;
    let [first, second] = extents.map(|(low, high)| high.max(-low));
    let latitude_first = first <= 90.0 && second <= 180.0 && evidence.latitude != Some(1);
    let latitude_second = second <= 90.0 && first <= 180.0 && evidence.latitude != Some(0);
    if let Some(metric) = evidence.asked.or(evidence.headed) {
        let order_is_open = metric == Metric::GreatCircle && evidence.headed != Some(metric);
        ensure!(
            !metric.is_geographic() || points[0].len() == 2,
            Input,
            "latitude and longitude are two columns, not {}",
            points[0].len()
        );
        if order_is_open && latitude_first && latitude_second {
            let refusal = bad_input!("either column may be the latitude");
            return Err(refusal.or_try_each("columns", [format!("{a},{b}"), format!("{b},{a}")]));
        }
        return Ok(Decision { metric, swap: order_is_open && latitude_second, warning: None });
    }
    let has_decimals = |places: i32| {
        points
            .iter()
            .flatten()
            .map(|x| x * 10f64.powi(places - 1))
            .any(|x| (x - x.round()).abs() > 1e-7)
    };
    if !(latitude_first || latitude_second)
        || !has_decimals(1)
        || first.max(second) <= 1.5
        || points[0].len() > 2
        || points.len() == 1
    {
        return Ok(Decision { metric: Metric::Euclidean, swap: false, warning: None });
    }

    // Made-up points fill a square at the origin or around it.
    // Places lie anywhere, and have decimals.
    let starts_at_origin = extents.iter().all(|&(low, high)| low >= 0.0 && 2.0 * low <= high);
    let surrounds_origin = extents.iter().all(|&(low, high)| low < 0.0 && high > 0.0)
        && (0.7..1.4).contains(&(first / second));
    if !evidence.has_names && (starts_at_origin || surrounds_origin || !has_decimals(2)) {
        let warning = "no header says what the coordinates are, and they were taken as x and y; \
            if they are degrees, add `metric = great-circle`";
        return Ok(Decision {
            metric: Metric::Euclidean,
            swap: false,
            warning: Some(warning.to_owned()),
        });
    }
    if latitude_first != latitude_second
        && !starts_at_origin
        && (evidence.has_names || has_decimals(3))
    {
        let warning = "no header says what the coordinates are, and they were taken as degrees; \
            if they are x and y, add `metric = euclidean`";
        return Ok(Decision {
            metric: Metric::GreatCircle,
            swap: latitude_second,
            warning: Some(warning.to_owned()),
        });
    }
    let refusal = bad_input!("columns {a} and {b} may be degrees or x and y");
    Err(refusal.or_try_each("metric", ["euclidean", "great-circle"]))
}

pub(crate) fn describe(metric: Metric) -> String {
    match metric {
        Metric::GreatCircle => "great circle in km, unrounded".to_owned(),
        Metric::Geo => "TSPLIB's GEO distance in whole km".to_owned(),
        Metric::Geom => "GEOM distance in whole metres".to_owned(),
        Metric::Euc => "Euclidean distance rounded to the nearest integer".to_owned(),
        Metric::Ceil => "Euclidean distance rounded up".to_owned(),
        Metric::Floor => "Euclidean distance rounded down".to_owned(),
        Metric::Euclidean => "Euclidean distance in the file's unit, unrounded".to_owned(),
        _ if metric.is_rounded() => {
            format!("TSPLIB's {} distance in whole units", metric.name().to_uppercase())
        }
        _ => format!("{} distance in the file's unit, unrounded", metric.name()),
    }
}

/// Rounding wrecks fractional coordinates whose neighbours are only a few units apart.
pub(crate) fn rounding_warning(instance: &Instance) -> Option<String> {
    let (metric, points) = instance.points()?;
    let [width, height] = [0, 1].map(|axis| extent(points, axis)).map(|(low, high)| high - low);
    let count = points.len() as f64;
    let spacing = (width * height / count).sqrt().max(width.max(height) / count);
    let rounds_units = matches!(
        metric,
        Metric::Euc | Metric::Ceil | Metric::Floor | Metric::Man | Metric::Max | Metric::Att
    );
    let is_fractional =
        points.iter().any(|point| point[0].fract() != 0.0 || point[1].fract() != 0.0);
    let is_flat = points.iter().all(|point| point[2] == 0.0);
    (rounds_units && is_fractional && spacing < if is_flat { 8.0 } else { 2.0 }).then(|| {
        format!(
            "rounding to integers distorts this instance, whose cities are about {spacing:.2} \
             apart; for unrounded distances add `metric = euclidean`, or `metric = \
             great-circle` for degrees"
        )
    })
}
