//! Formats that we know and do not read. Each is refused by its name, with the way out.

use tourbound_model::{Result, bad_input, ensure};

const PICKLES: [&[u8]; 5] =
    [b"\x80\x04\x95", b"\x80\x05\x95", b"\x80\x03]", b"\x80\x02]", b"\x80\x02\x8a"];
const SIGNATURES: [(&[u8], &str); 14] = [
    (b"%PDF", "a PDF"),
    (b"PAR1", "Parquet"),
    (b"ARROW1", "Arrow"),
    (b"\x89HDF", "HDF5"),
    (b"\x89PNG", "a picture"),
    (b"\xff\xd8\xff", "a picture"),
    (b"SQLite format", "SQLite"),
    (b"MATLAB 5", "a MAT-file"),
    (b"RDX3\n", "R data"),
    (b"\0\0\x27\x0a", "a shapefile"),
    (b"BZh9", "bzip2"),
    (b"\xfd7zXZ", "xz"),
    (b"\x28\xb5\x2f\xfd", "zstd"),
    (b"7z\xbc\xaf", "7z"),
];
/// A program for a machine shows what it is within so many lines.
const SAMPLE_LINES: usize = 60;

pub(crate) fn check_bytes(bytes: &[u8]) -> Result<()> {
    let is_pickle = PICKLES.iter().any(|signature| bytes.starts_with(signature));
    ensure!(!is_pickle, Input, "this is a pickle, which is never opened; save it with numpy.save");
    for (signature, kind) in SIGNATURES {
        ensure!(
            !bytes.starts_with(signature),
            Input,
            "this is {kind}, which is not read; save it as CSV"
        );
    }
    Ok(())
}

/// `names` are those of the parts of a zip archive that is not NumPy's or KMZ.
/// Only a workbook passes.
pub(crate) fn check_archive(names: &[String]) -> Result<()> {
    let has = |ending: &str| names.iter().any(|name| name.ends_with(ending));
    ensure!(
        !has("data.pkl"),
        Input,
        "this is a PyTorch file, whose pickle is never opened; save it with numpy.save"
    );
    ensure!(!has(".shp"), Input, "this is a shapefile, which is not read; save it as GeoJSON");
    ensure!(
        !has("word/document.xml"),
        Input,
        "this is a Word document, which is not read; save its table as CSV"
    );
    let is_workbook =
        has("content.xml") || names.iter().any(|name| name.to_lowercase().starts_with("xl"));
    ensure!(
        is_workbook,
        Input,
        "this is a zip archive and no workbook; unpack it, and give the file that you mean"
    );
    Ok(())
}

pub(crate) fn check_text(text: &str) -> Result<()> {
    let lines: Vec<&str> =
        text.lines().map(str::trim).filter(|line| !line.is_empty()).take(SAMPLE_LINES).collect();
    let is_move = |line: &&&str| {
        ["G0 X", "G00 X", "G1 X", "G01 X", "G0X", "G00X", "G1X", "G01X"]
            .iter()
            .any(|start| line.starts_with(start))
    };
    let kind = if lines.contains(&"M48")
        && lines.iter().any(|line| line.starts_with('T') && line.contains('C'))
    {
        "an Excellon drill file"
    } else if lines.iter().any(|line| line.starts_with("%FS") && line.ends_with("*%")) {
        "a Gerber file"
    } else if lines.iter().filter(is_move).count() > 1 {
        "G-code"
    } else if lines.windows(2).any(|pair| pair == ["0", "SECTION"]) {
        "a DXF drawing"
    } else if lines.first().is_some_and(|line| line.starts_with("IN;")) {
        "HPGL"
    } else if lines.iter().any(|line| line.starts_with("<svg")) {
        "an SVG drawing"
    } else {
        return Ok(());
    };
    Err(bad_input!(
        "this is {kind}, which is not read; save the points to visit as CSV, with the columns \
         x and y"
    ))
}
