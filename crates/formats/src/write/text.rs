//! A user's text, made safe for a terminal, for HTML and XML, and for a spreadsheet.

/// Spells out control characters, which could move the cursor or reorder the line, and the two
/// characters that XML forbids.
pub fn tame(text: &str) -> String {
    let is_wild = |letter: char| {
        letter.is_control()
            || matches!(letter, '\u{202a}'..='\u{202e}' | '\u{2066}'..='\u{2069}' | '\u{fffe}' | '\u{ffff}')
    };
    text.chars()
        .map(
            |letter| {
                if is_wild(letter) {
                    letter.escape_default().to_string()
                } else {
                    letter.to_string()
                }
            },
        )
        .collect()
}

/// The same for HTML and XML.
pub fn escape(text: &str) -> String {
    tame(text)
        .replace('&', "&amp;")
        .replace('<', "&lt;")
        .replace('>', "&gt;")
        .replace('"', "&quot;")
        .replace('\'', "&#39;")
}

/// A cell that no spreadsheet takes for a formula.
pub fn inert(text: &str) -> String {
    let guard = if text.trim_start().starts_with(['=', '+', '-', '@']) { "'" } else { "" };
    format!("{guard}{}", tame(text))
}

pub fn csv(rows: impl IntoIterator<Item = Vec<String>>) -> Vec<u8> {
    let mut writer = csv::Writer::from_writer(Vec::new());
    for row in rows {
        writer.write_record(row).expect("rows of one length fit in memory");
    }
    writer.into_inner().expect("writing to memory cannot fail")
}
