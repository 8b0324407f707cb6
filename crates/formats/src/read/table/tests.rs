//! Cells, and the frame around a table's data.

use super::Table;
use super::layout::Body;

fn cells(text: &str) -> Vec<Vec<String>> {
    let table = Table::parse(text, 1, None).unwrap();
    table.rows().map(|row| row.cells().map(str::to_owned).collect()).collect()
}

#[test]
fn every_separator_gives_the_same_cells() {
    for separator in [",", ";", "\t", "|", " ", "   "] {
        let text = "a,1,2\nb,3,4\n".replace(',', separator);
        assert_eq!(cells(&text), [["a", "1", "2"], ["b", "3", "4"]], "{separator:?}");
    }
}

#[test]
fn a_quoted_cell_keeps_its_separator() {
    assert_eq!(cells("\"Mill Lane, 4\",1,2\nb,3,4\n")[0], ["Mill Lane, 4", "1", "2"]);
}

#[test]
fn a_comma_between_semicolons_is_the_decimal_mark() {
    let table = Table::parse("1,5;2,25\n3,5;4\n", 1, None).unwrap();
    let first = table.rows().next().unwrap();
    assert_eq!([first.value(0), first.value(1)], [Some(1.5), Some(2.25)]);
}

#[test]
fn titles_units_margins_and_footers_are_no_data() {
    let text = "Round of the week,,,\n,name,x,y\n,,km,km\n,a,0,0\n,b,3,4\n,c,6,0\nprinted\n";
    let table = Table::parse(text, 1, None).unwrap();
    let body = Body::find(&table).unwrap();
    assert_eq!(body.header, ["name", "x", "y"]);
    assert_eq!(Vec::from_iter(body.rows.iter().map(|row| row.line)), [4, 5, 6]);
    assert_eq!(body.skipped_lines, [7]);
    assert_eq!(body.column("3").unwrap(), 1);
}

#[test]
fn a_lone_number_is_a_count_unless_it_tips_a_triangle() {
    for (text, count) in [("3\n0 0\n1 1\n2 5\n", Some(3)), ("3\n4 5\n6 7 8\n", None)] {
        let table = Table::parse(text, 1, None).unwrap();
        assert_eq!(Body::find(&table).unwrap().count, count, "{text}");
    }
}

#[test]
fn only_its_label_makes_a_row_a_total() {
    for (label, rows) in [("Total", 3), ("d", 4)] {
        let text = format!("name,x,y\na,1,2\nb,3,4\nc,5,7\n{label},9,13\n");
        let table = Table::parse(&text, 1, None).unwrap();
        assert_eq!(Body::find(&table).unwrap().rows.len(), rows, "{label}");
    }
}
