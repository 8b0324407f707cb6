//! Writing a certificate as JSON, plain or gzipped, a node at a time.

use std::io::{self, BufWriter, Write};
use std::path::Path;

use serde::de::DeserializeOwned;
use serde::ser::SerializeMap;
use serde::{Serialize, Serializer};
use tourbound_files as files;
use tourbound_model::Result;

use crate::gzip::{self, Joiner, Texture};
use crate::store::StoredList;
use crate::{Certificate, FORMAT, Proof};

/// What follows the last node of a tree.
const TAIL: &str = "]}}\n";

impl Serialize for Certificate {
    fn serialize<S: Serializer>(&self, serializer: S) -> Result<S::Ok, S::Error> {
        let mut map = serializer.serialize_map(None)?;
        map.serialize_entry("format", FORMAT)?;
        map.serialize_entry("version", &self.version())?;
        let claim = &self.claim;
        map.serialize_entry("instance", &claim.hash)?;
        if let Some(ends) = &claim.path {
            map.serialize_entry("path", ends)?;
        }
        if !claim.form.is_plain() {
            map.serialize_entry("form", &claim.form)?;
        }
        map.serialize_entry("method", &claim.method)?;
        map.serialize_entry("claim", &claim.bound)?;
        if let Some(route) = &claim.route {
            map.serialize_entry("route", route)?;
        }
        match &self.proof {
            Proof::Tours(multipliers)
            | Proof::Assignments(multipliers)
            | Proof::InScheme(multipliers) => map.serialize_entry("multipliers", multipliers)?,
            Proof::Point { weights, multipliers } => {
                map.serialize_entry("weights", weights)?;
                map.serialize_entry("multipliers", multipliers)?;
            }
            Proof::TourTree { tour, tree } => {
                map.serialize_entry("tour", tour)?;
                map.serialize_entry("tree", tree)?;
            }
            Proof::AssignmentTree { assignment, tree } => {
                map.serialize_entry("assignment", assignment)?;
                map.serialize_entry("assignment_tree", tree)?;
            }
        }
        map.end()
    }
}

impl Certificate {
    /// The certificate as JSON. For a large tree, [`save`](Self::save) needs far less memory.
    pub fn to_json(&self) -> String {
        serde_json::to_string(self).expect("its keys are text, and its nodes can be read back")
            + "\n"
    }

    /// Writes the certificate atomically, gzipped if the name ends in `.gz`.
    pub fn save(&self, path: impl AsRef<Path>) -> Result<()> {
        let path = path.as_ref();
        files::replace(path, |file| {
            let mut out = BufWriter::with_capacity(1 << 16, file);
            if files::is_packed(path) {
                self.write_packed(&mut out)?;
            } else {
                serde_json::to_writer(&mut out, self)?;
                writeln!(out)?;
            }
            out.flush()
        })
    }

    fn write_packed(&self, out: impl Write) -> io::Result<()> {
        let mut out = Joiner::new(out)?;
        let mut head = self.clone();
        match &mut head.proof {
            Proof::TourTree { tree, .. } => {
                let nodes = std::mem::take(&mut tree.nodes);
                write_tree(&head.to_json(), &nodes, Texture::Repetitive, &mut out)?;
            }
            Proof::AssignmentTree { tree, .. } => {
                let nodes = std::mem::take(&mut tree.nodes);
                write_tree(&head.to_json(), &nodes, Texture::Digits, &mut out)?;
            }
            _ => out.add(&gzip::piece(self.to_json().as_bytes(), Texture::Repetitive))?,
        }
        out.finish()
    }
}

/// `empty` is the certificate without its nodes.
/// A node is packed once, and later checkpoints only copy it.
fn write_tree<N>(
    empty: &str,
    nodes: &StoredList<N>,
    texture: Texture,
    out: &mut Joiner<impl Write>,
) -> io::Result<()>
where
    N: Serialize + DeserializeOwned + Default,
{
    let head = empty.strip_suffix(TAIL).expect("the nodes come last");
    out.add(&gzip::piece(head.as_bytes(), Texture::Repetitive))?;
    let comma = gzip::piece(b",", texture);
    for position in 0..nodes.len() {
        if position > 0 {
            out.add(&comma)?;
        }
        out.add(
            &nodes
                .cached(position, |node| Ok(gzip::piece(&serde_json::to_vec(&node)?, texture)))?,
        )?;
    }
    out.add(&gzip::piece(TAIL.as_bytes(), texture))
}
