//! The edge lists that networkx writes: `0 1 {'weight': 5}`, perhaps with tuples as nodes.

struct Line {
    ends: Vec<String>,
    fields: Vec<(String, String)>,
}

/// The same edges as a table with tabs. `None` for any other text.
pub(crate) fn as_table(text: &str) -> Option<String> {
    let content = text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('#'));
    let lines: Vec<Line> = content.map(parse_line).collect::<Option<_>>()?;
    let mut keys: Vec<&str> = Vec::new();
    for (key, _) in lines.iter().flat_map(|line| &line.fields) {
        if !keys.contains(&key.as_str()) {
            keys.push(key);
        }
    }
    let mut table = [&["from", "to"], &keys[..]].concat().join("\t") + "\n";
    for Line { ends, fields } in &lines {
        let value = |&key: &&str| {
            fields
                .iter()
                .find(|field| field.0 == key)
                .map_or(format!("no {key}"), |field| field.1.clone())
        };
        table +=
            &(ends.iter().cloned().chain(keys.iter().map(value)).collect::<Vec<_>>().join("\t")
                + "\n");
    }
    (!lines.is_empty()).then_some(table)
}

fn parse_line(line: &str) -> Option<Line> {
    let line = line.trim();
    let Some((ends, dictionary)) = line.strip_suffix('}').and_then(|rest| rest.split_once('{'))
    else {
        // Without a dictionary, only tuples need care.
        let [from, to, weight] =
            line.starts_with('(').then(|| items(line, " \t,"))?.try_into().ok()?;
        let is_edge = to.starts_with('(') && weight.parse::<f64>().is_ok();
        return is_edge
            .then(|| Line { ends: vec![from, to], fields: vec![("weight".to_owned(), weight)] });
    };
    // NumPy's numbers print as `np.float64(5.0)`.
    let plain = |text: &str| {
        let text = text.trim();
        let number =
            text.strip_prefix("np.").and_then(|rest| rest.split_once('(')?.1.strip_suffix(')'));
        number.unwrap_or(text).trim_matches(['\'', '"']).to_owned()
    };
    let field = |pair: &String| pair.split_once(':').map(|(key, value)| (plain(key), plain(value)));
    let ends = items(ends, " \t,;|");
    if ends.len() != 2 {
        return None;
    }
    Some(Line { ends, fields: items(dictionary, ",").iter().filter_map(field).collect() })
}

/// Splits at the separators that are outside all brackets.
fn items(text: &str, separators: &str) -> Vec<String> {
    let mut depth = 0;
    let parts = text.split(|letter: char| {
        depth += i32::from("([{".contains(letter)) - i32::from(")]}".contains(letter));
        depth <= 0 && separators.contains(letter)
    });
    parts.filter(|part| !part.is_empty()).map(str::to_owned).collect()
}
