//! Matrices that were pasted from a program, or from what it printed.

/// The same matrix as a bare array or a plain table. `None` for any other text.
pub(crate) fn bare(text: &str) -> Option<String> {
    without_declaration(text).or_else(|| from_r(text))
}

/// `legs = [[0, 31], [31, 0]]`, in Python, JavaScript, Julia or MATLAB.
fn without_declaration(text: &str) -> Option<String> {
    let text = text.trim_end().trim_end_matches(';');
    if !text.ends_with([']', ')', '}']) {
        return None;
    }
    let (declaration, value) = text.split_once('=')?;
    let is_comment =
        |line: &&str| line.trim().is_empty() || line.trim().starts_with(['#', '%', '/']);
    let mut code = declaration.lines().filter(|line| !is_comment(line));
    let name = code.next()?;
    if code.next().is_some()
        || !name.trim_start().starts_with(char::is_alphabetic)
        || name.contains(['{', ';', '\t'])
    {
        return None;
    }
    let mut value = value.trim();
    if let Some((function, argument)) = value.split_once('(')
        && !function.is_empty()
        && function.chars().all(|letter| letter.is_alphanumeric() || "._".contains(letter))
    {
        value = &argument[..=argument.rfind(']')?];
    }
    if !value.starts_with(['[', '(', '{']) {
        return None;
    }
    // Lines keep their numbers.
    let above = "\n".repeat(declaration.matches('\n').count());
    let inner = value.strip_prefix('[').and_then(|rest| rest.strip_suffix(']'));
    Some(match inner {
        Some(rows) if !rows.contains(['[', '(', '{']) => {
            above + &rows.replace(";\n", "\n").replace(';', "\n")
        }
        _ => above + value,
    })
}

/// R marks its rows `[1,]` and its columns `[,1]`, and prints a wide matrix in several blocks.
fn from_r(text: &str) -> Option<String> {
    let is_column_mark = |word: &str| word.starts_with("[,") && word.ends_with(']');
    let is_row_mark = |word: &str| word.starts_with('[') && word.ends_with(",]");
    let lines = text.lines().filter(|line| !line.trim().is_empty() && !line.starts_with('>'));
    let first_words = || lines.clone().take(2).filter_map(|line| line.split_whitespace().next());
    let has_row_marks = first_words().nth(1).is_some_and(is_row_mark);
    if !has_row_marks && !first_words().next().is_some_and(is_column_mark) {
        return None;
    }
    let mut headings = Vec::new();
    let mut rows: Vec<Vec<&str>> = Vec::new();
    let mut next_row = 0;
    for line in lines.clone() {
        let words: Vec<&str> = line.split_whitespace().collect();
        if is_column_mark(words[0]) || (has_row_marks && !is_row_mark(words[0])) {
            headings.extend(words.into_iter().filter(|word| !is_column_mark(word)));
            next_row = 0;
            continue;
        }
        if next_row == rows.len() {
            rows.push(if has_row_marks { Vec::new() } else { vec![words[0]] });
        }
        rows[next_row].extend(&words[1..]);
        next_row += 1;
    }
    let lines = [headings].into_iter().chain(rows).map(|words| words.join("\t"));
    Some(lines.collect::<Vec<_>>().join("\n"))
}
