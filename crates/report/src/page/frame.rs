//! What every report has: the headline, the exact figures, and the commands that verify them.

use std::path::Path;

use tourbound_check::proof::Verdict;
use tourbound_check::wording::decimals::percent;
use tourbound_check::wording::verdict;
use tourbound_formats::spelling::quoted;
use tourbound_formats::write::text::escape;
use tourbound_solver::Options;

use crate::finding::Finding;

const STYLE: &str = include_str!("style.css");

/// How a run was made, so that its page can say how to check it.
pub struct Recipe<'a> {
    /// Those of the problem.
    pub files: Vec<&'a Path>,
    /// Those that state the problem.
    pub flags: Vec<String>,
    /// Where the proof was saved.
    pub certificate: Option<&'a Path>,
    /// With the time that is left.
    pub options: &'a Options,
}

impl Recipe<'_> {
    pub(super) fn quoted_files(&self) -> String {
        self.files.iter().map(|file| quoted(&file.to_string_lossy())).collect()
    }

    pub(super) fn quoted_flags(&self) -> String {
        self.flags.iter().map(|flag| quoted(flag)).collect()
    }

    /// The certificate's file, or a name to give it.
    pub(super) fn quoted_proof(&self) -> String {
        quoted(&self.certificate.unwrap_or(Path::new("proof.json")).to_string_lossy())
    }
}

/// What differs between the pages of routes and of assignments. The first two are HTML.
pub(super) struct Body {
    pub sections: String,
    pub for_specialists: String,
    /// How the problem was read.
    pub reading: String,
    pub commands: Vec<String>,
}

pub(super) fn page(finding: &Finding, warnings: &[String], body: &Body) -> String {
    let among = match finding.conditions.as_str() {
        "" => String::new(),
        conditions => format!("<p>That is among {}s{}.</p>", finding.noun, escape(conditions)),
    };
    let warning = |warning: &String| format!("<p class=\"warning\">{}</p>", escape(warning));
    format!(
        r#"<!doctype html>
<html lang="en"><head><meta charset="utf-8"><meta name="viewport" content="width=device-width, initial-scale=1">
<meta http-equiv="Content-Security-Policy" content="default-src 'none'; style-src 'unsafe-inline'">
<meta name="referrer" content="no-referrer">
<title>{name} · tourbound</title><style>{STYLE}</style></head>
<body><main>
<p class="quiet"><b>{name}</b></p>
<h1>{headline}</h1>{among}{warnings}
{sections}
<section class="technical"><h2>What was proved</h2>
{figures}
<h2>What was solved</h2>
<p>{name}: {reading}.</p>
<h2>How to verify</h2>
<p>The proof is a file that a small checker tests in exact integers, with no solver involved.</p>
<pre>{commands}</pre>
{for_specialists}</section>
</main></body></html>
"#,
        name = escape(finding.name),
        headline = escape(&finding.headline()),
        warnings = warnings.iter().map(warning).collect::<String>(),
        figures = figures(finding),
        sections = body.sections,
        for_specialists = body.for_specialists,
        reading = escape(&body.reading),
        commands = body.commands.iter().map(|line| escape(line)).collect::<Vec<_>>().join("\n"),
    )
}

fn figures(finding: &Finding) -> String {
    let Finding { noun, unit, bound, best, given, .. } = *finding;
    if bound.proves_infeasible() {
        return String::new();
    }
    let tile = |label: &str, value: String| {
        format!("<div><dt>{label}</dt><dd>{}</dd></div>", escape(&value))
    };
    let mut tiles = String::new();
    if let Some(given) = given {
        tiles += &tile(&format!("Your {noun}"), verdict::cost(given, unit));
    }
    if let Some(best) = best {
        tiles += &tile(&format!("Best {noun} found"), verdict::cost(best, unit));
    }
    let side = if bound.is_upper() { "above" } else { "below" };
    tiles += &tile(&format!("Proved: none is {side}"), verdict::bound_figure(bound, unit));
    if let Some(best) = best {
        tiles += &tile("Gap of the best", gap(best));
    }
    format!("<dl>{tiles}</dl>")
}

pub(super) fn gap(verdict: &Verdict) -> String {
    if verdict.is_optimal && verdict.gap != Some(0.0) {
        "under 1e-9".to_owned()
    } else {
        percent(verdict.gap)
    }
}
