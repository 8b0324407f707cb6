//! `tourbound solve` and `tourbound bound` on one instance.

use std::time::Instant;

use tourbound_formats::write::routes;
use tourbound_model::ensure;

use super::tour_flags::{Arguments, Solver};
use super::{batch, outputs, running, terminal};
use crate::job::{Answer, Interface, Request, Source};
use crate::{Input, Outcome, Result, Status};

pub(super) const SOLVE_EXAMPLES: &str = "\
Examples:
  tourbound solve cities.xlsx --report cities.html
  tourbound solve pr1002.tsp --certificate proof.json.gz --write-tour best.tour
  tourbound solve stops.csv --windows open,close --speed 40 --write-tour route.csv
  tourbound solve usa13509.tsp --gap 0.2%
  tourbound solve tsp100_test.txt --csv optima.csv";
pub(super) const BOUND_EXAMPLES: &str = "\
Examples:
  tourbound bound pr1002.tsp --tour lkh.tour
  tourbound bound stops.csv --path --start Depot --write-tour route.csv
  tourbound bound bays29.tsp --method scheme --certificate proof.json.gz
  tourbound bound tsp100_test.txt --method held-karp --csv gaps.csv";

pub(super) fn run(arguments: &Arguments, solver: Solver) -> Result<u8> {
    let started = Instant::now();
    let mut request = arguments.reading.request();
    request.running =
        running::options(&arguments.limits, arguments.method.0)?.tree_cut(arguments.tree_cut);
    let mut members = None;
    if let [file] = &arguments.files[..] {
        let mut all = request.read_all(Source::open(file)?)?;
        if all.len() == 1 {
            return run_one(arguments, request, all.remove(0), solver, started);
        }
        members = Some(all);
    }
    ensure!(
        arguments.tour.is_none()
            && arguments.tree.resume.is_none()
            && arguments.write_matrix.is_none(),
        Input,
        "--write-matrix, --tour and --resume are for one instance; a batch resumes from its \
         --certificate folder"
    );
    outputs::check(&arguments.csv, arguments.files.iter().chain(&request.reading.side_files()))?;
    request.running = arguments.tree.options(None, request.running)?;
    batch::run(arguments, &request, members, solver)
}

fn run_one(
    arguments: &Arguments,
    mut request: Request,
    input: Result<Input>,
    solver: Solver,
    started: Instant,
) -> Result<u8> {
    let Arguments { files, tour, write_tour, write_matrix, certificate, report, csv, tree, .. } =
        arguments;
    let all_outputs = || [write_tour, write_matrix, certificate, report, csv].into_iter().flatten();
    outputs::check(all_outputs(), files.iter().chain(tour))?;
    // The certificate may replace the one that it goes on from.
    outputs::check([write_tour, write_matrix, report, csv].into_iter().flatten(), &tree.resume)?;
    request.running = tree.options(certificate.as_deref(), request.running)?;
    let mut input = input?;
    outputs::check(all_outputs(), &input.other_files)?;
    if let Some(file) = tour {
        let given = crate::read_tour(file, &input.instance)?;
        input.warnings.extend(given.warnings);
        input.tour = Some(given.order);
    }
    if let Some(path) = write_tour {
        routes::places_for(path, &input.instance)?;
    }
    if let Some(path) = write_matrix {
        crate::job::outputs::write_matrix(path, &input)?;
    }
    terminal::remark(terminal::reading(&input), arguments.json)?;
    terminal::warn(&input.warnings);

    let options = running::after(started, &request.running).given(input.tour.clone());
    let outcome = running::with_progress(&options, |options| solver(&input.instance, options));
    let mut outcome = outcome.map_err(|error| error.at(files[0].display()))?;
    outcome.seconds = started.elapsed().as_secs_f64();
    let is_drawn = report.is_some() || write_tour.as_deref().is_some_and(routes::is_map);
    if is_drawn {
        outcome.streets = request.streets(&input, &outcome.tour, &mut outcome.warnings);
    }
    terminal::warn(&outcome.warnings);
    request.running = running::after(started, &request.running);
    // A file that cannot be written must not cost the result, nor a closed pipe the files.
    let saved = save(arguments, &request, &input, &outcome);
    let printed = print(arguments, &input, &outcome);
    saved?;
    printed?;
    Ok(running::status())
}

fn print(arguments: &Arguments, input: &Input, outcome: &Outcome) -> Result<()> {
    let answer = Answer::of_route(input, outcome, Interface::Command);
    if arguments.json {
        let mut object = answer.json();
        if arguments.profile {
            object["profile"] = serde_json::json!(outcome.work);
        }
        return terminal::json(&object);
    }
    terminal::lines(&answer.lines())?;
    if outcome.status == Status::TimeLimit && arguments.method.0.is_none() {
        terminal::field(
            "next",
            "`tourbound solve` goes on to the optimum or to a --gap, and with --resume from a \
             certificate",
        )?;
    }
    Ok(())
}

fn save(arguments: &Arguments, request: &Request, input: &Input, outcome: &Outcome) -> Result<()> {
    if let Some(path) = &arguments.certificate {
        outcome.certificate.save(path)?;
    }
    if let Some(path) = &arguments.write_tour {
        outputs::write_route(path, input, outcome)?;
    }
    if let Some(path) = &arguments.csv {
        batch::write_table(path, &[Answer::of_route(input, outcome, Interface::Command).json()])?;
    }
    if let Some(path) = &arguments.report {
        let certificate = arguments.certificate.as_deref();
        let mut recipe = outputs::recipe(request, input, &arguments.files[0], certificate);
        recipe.flags = request.reading_flags(input, arguments.write_matrix.as_deref());
        outputs::write_page(path, Answer::of_route(input, outcome, Interface::Command), &recipe)?;
    }
    Ok(())
}
