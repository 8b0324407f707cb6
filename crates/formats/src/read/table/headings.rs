//! The headings that name the two ends of an edge.

use crate::read::decode::text::has_word;

const FROM: &[&str] = &[
    "from", "source", "src", "origin", "origem", "origen", "origine", "von", "start", "tail", "u",
    "i",
];
const TO: &[&str] =
    &["to", "target", "dst", "dest", "destination", "destino", "nach", "end", "head", "v", "j"];

pub(crate) fn headed_ends(header: &[impl AsRef<str>]) -> Option<[usize; 2]> {
    let [from, to] =
        [FROM, TO].map(|words| header.iter().position(|heading| has_word(heading.as_ref(), words)));
    Some([from?, to?]).filter(|[from, to]| from != to)
}
