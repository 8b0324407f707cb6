//! The bound and the tour, closing over time.

use std::fmt::Write;

use tourbound_solver::Outcome;

const LEFT: f64 = 120.0;
const RIGHT: f64 = 680.0;
const TOP: f64 = 34.0;
const BOTTOM: f64 = 230.0;
/// A shorter run has no course worth seeing.
const LEAST_SECONDS: f64 = 1.0;

/// An SVG element, or nothing if there is no tour or the run was brief.
pub fn chart_svg(outcome: &Outcome) -> String {
    let Some(tour) = outcome.value else { return String::new() };
    if outcome.seconds < LEAST_SECONDS || outcome.bound.is_upper() {
        return String::new();
    }
    let bound = outcome.bound.value;
    let end = outcome.seconds;
    let mut points = Vec::new();
    let mut best = f64::NEG_INFINITY;
    for progress in &outcome.history {
        best = best.max(progress.estimate.min(bound));
        if best.is_finite() {
            points.push((progress.seconds, best));
        }
    }
    points.push((end, bound));
    // The first estimates are far off, and would leave no room for the approach.
    let span = (tour - points[0].1)
        .min((6.0 * (tour - bound)).max(0.05 * tour.abs()))
        .max(1e-3 * tour.abs())
        .max(1e-300);
    let mut tours: Vec<(f64, f64)> = outcome
        .history
        .iter()
        .filter_map(|progress| Some((progress.seconds, progress.cost?.max(tour))))
        .collect();
    tours.push((end, tour));
    let above = (tours[0].1 - tour).min(span);
    let top = tour + above;
    let span = span + above;
    let x = |time: f64| LEFT + (RIGHT - LEFT) * time / end;
    let y = |value: f64| TOP + (BOTTOM - TOP) * ((top - value) / span).clamp(0.0, 1.0);

    let mut svg =
        r#"<svg class="chart" viewBox="0 0 720 270" width="720" fill="currentColor" font-size="12" font-family="sans-serif" role="img" aria-label="The bound and the tour against time">"#
            .to_owned();
    let decimals = (1.5 - span.log10()).clamp(0.0, 12.0) as usize;
    for fraction in [0.0, 0.5, 1.0] {
        let value = top - fraction * span;
        let time = fraction * end;
        let label = Some(format!("{value:.decimals$}"))
            .filter(|label| label.len() <= 9)
            .unwrap_or_else(|| format!("{value:.4e}"));
        let _ = write!(
            svg,
            r#"<path class="grid" stroke="gray" d="M{LEFT} {0:.1}H{RIGHT}"/><text x="{1}" y="{0:.1}" dy=".35em" text-anchor="end">{label}</text>"#,
            y(value),
            LEFT - 8.0
        );
        let _ = write!(
            svg,
            r#"<text x="{:.1}" y="256" text-anchor="middle">{time:.1} s</text>"#,
            x(time)
        );
    }
    for (line, colour) in [(&tours, "#2668c5"), (&points, "#e8862e")] {
        let steps: String =
            line.iter().map(|&(time, value)| format!("H{:.1}V{:.1}", x(time), y(value))).collect();
        let left = x(line[0].0);
        let height = y(line[0].1);
        let _ = write!(
            svg,
            r#"<path d="M{left:.1} {height:.1}{steps}" fill="none" stroke="{colour}" stroke-width="2.5"/>"#
        );
    }
    let _ =
        write!(svg, r##"<circle cx="{RIGHT}" cy="{:.1}" r="5" fill="#e8862e"/></svg>"##, y(bound));
    svg
}
