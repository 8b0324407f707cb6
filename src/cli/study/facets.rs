//! `tourbound facets`.

use std::path::{Path, PathBuf};

use rayon::prelude::*;
use serde_json::json;

use crate::cli::{SUCCESS, outputs, terminal};
use crate::study::{
    FacetBounds, FacetClass, enumerate_facets, facet_classes, published_facet_count,
};
use crate::{Error, Result};

#[derive(clap::Args)]
#[command(after_help = "Example:\n  tourbound facets 8 --out facets8")]
pub(in crate::cli) struct Arguments {
    /// The number of cities, from 5 to 9
    #[arg(value_name = "N")]
    cities: usize,
    /// Write each class as a TSPLIB instance, and a certificate where the scheme bound wins
    #[arg(long, value_name = "DIR")]
    out: Option<PathBuf>,
    /// Enumerate nine cities afresh, in place of reading the built-in list
    #[arg(long)]
    recompute: bool,
    /// Print only each class's coefficients, in the form of the built-in list
    #[arg(long, conflicts_with_all = ["json", "out"])]
    list: bool,
    /// Print one JSON object
    #[arg(long)]
    json: bool,
}

/// The coefficients of the pairs (1,2), (1,3), (2,3), (1,4) and so on.
fn listed(class: &FacetClass) -> String {
    class
        .coefficients
        .iter()
        .enumerate()
        .flat_map(|(v, row)| &row[..v])
        .map(i64::to_string)
        .collect::<Vec<_>>()
        .join(" ")
}

pub(super) fn run(arguments: &Arguments) -> Result<u8> {
    let n = arguments.cities;
    let classes = if arguments.recompute { enumerate_facets(n)? } else { facet_classes(n)? };
    if arguments.list {
        return classes
            .iter()
            .try_for_each(|class| terminal::line(listed(class)))
            .map(|()| SUCCESS);
    }
    let bounds: Vec<FacetBounds> =
        classes.par_iter().map(FacetClass::bounds).collect::<Result<_>>()?;
    let rows = || {
        classes
            .iter()
            .zip(&bounds)
            .zip(1..)
            .map(|((class, bounds), number)| (number, class, bounds))
    };
    if let Some(folder) = &arguments.out {
        std::fs::create_dir_all(folder).map_err(|cause| Error::io(folder.display(), cause))?;
        rows().try_for_each(|(number, class, bounds)| {
            save(folder, &format!("facet{n}_{number:03}"), class, bounds)
        })?;
    }

    let facets = classes.iter().map(|class| class.orbit).sum::<u64>();
    let wins = bounds.iter().filter(|bounds| bounds.margin.is_some()).count();
    let is_complete = Some(facets) == published_facet_count(n);
    if arguments.json {
        let row = |(number, class, bounds): (usize, &FacetClass, &FacetBounds)| {
            json!({
                "class": number,
                "orbit": class.orbit,
                "rhs": class.right_side,
                "cvetkovic": bounds.cvetkovic.bound.value,
                "scheme": bounds.scheme.bound.value,
                "held_karp": bounds.held_karp.bound.value,
                "margin": bounds.margin,
                "coefficients": class.coefficients,
            })
        };
        let rows: Vec<_> = rows().map(row).collect();
        let object = json!({
            "cities": n,
            "classes": classes.len(),
            "facets": facets,
            "complete": is_complete,
            "scheme_wins": wins,
            "rows": rows,
        });
        return terminal::json(&object).map(|()| SUCCESS);
    }
    terminal::line(
        "class    orbit  rhs  cvetkovic     scheme  held-karp  scheme wins by  coefficients \
         of (1,2) (1,3) (2,3) (1,4) ...",
    )?;
    for (number, class, bounds) in rows() {
        let [a, b, c] = [&bounds.cvetkovic, &bounds.scheme, &bounds.held_karp]
            .map(|outcome| (outcome.bound.value * 1e6).floor() / 1e6);
        let margin = bounds.margin.map_or(String::new(), |margin| format!("{margin:.6}"));
        terminal::line(format!(
            "{number:>5} {:>8} {:>4} {a:>10.6} {b:>10.6} {c:>10.6} {margin:>15}  {}",
            class.orbit,
            class.right_side,
            listed(class)
        ))?;
    }
    let total = if is_complete { "the published total" } else { "NOT the published total" };
    terminal::line(format!(
        "{} classes with {facets} facets, {total}. The scheme bound is proved to beat \
         Held-Karp on {wins}.",
        classes.len()
    ))
    .map(|()| SUCCESS)
}

fn save(folder: &Path, name: &str, class: &FacetClass, bounds: &FacetBounds) -> Result<()> {
    let comment =
        format!("facet class with optimum {} and orbit size {}", class.right_side, class.orbit);
    outputs::write_tsplib(
        &folder.join(format!("{name}.tsp")),
        &class.instance()?.with_name(name),
        &comment,
    )?;
    bounds
        .margin
        .map_or(Ok(()), |_| bounds.scheme.certificate.save(folder.join(format!("{name}.json"))))
}
