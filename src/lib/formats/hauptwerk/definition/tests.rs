//! These tests read Hauptwerk's organ definitions.

use std::io::BufReader;

use proptest::prelude::*;

use super::xml::{Refusal, parse};

fn definition(rows: &str) -> String {
    format!("<Hauptwerk FileFormat='Organ'>\n<ObjectList ObjectType='stop'>{rows}</ObjectList></Hauptwerk>")
}

fn stops(xml: &str, buffer_bytes: usize) -> Option<Vec<(u32, String)>> {
    let parsed = parse(BufReader::with_capacity(buffer_bytes, xml.as_bytes())).ok()?;
    Some(parsed.tables.stops.into_iter().map(|stop| (stop.id, stop.name.0)).collect())
}

const ROWS: &str = "<o><a>1</a><b>Flûte\t4</b></o>\n\
    <Stop>\n\t<Name> Viol &amp; Oboe&#33; </Name>\n\t<Novelty>1</Novelty><StopID>2e+1</StopID><DivisionID/></Stop>\n\
    <!-- <o><a>9</a></o> --><o><a>3</a><!-- x --><b><![CDATA[<8>]]></b><c></c></o><o/><o><a>4</a></o>";

#[test]
fn both_forms_read_alike_wherever_the_buffer_ends() {
    let expected = [(1, "Flûte 4"), (20, "Viol & Oboe!"), (3, "<8>"), (0, ""), (4, "")];
    let expected = expected.map(|(id, name)| (id, name.to_owned())).to_vec();
    for buffer_bytes in 1..300 {
        assert_eq!(stops(&definition(ROWS), buffer_bytes).as_ref(), Some(&expected), "{buffer_bytes}");
    }
}

#[test]
fn a_value_that_makes_no_sense_costs_its_row_alone() {
    let Ok(parsed) = parse(definition("<o><a>x</a></o><o><a>2</a></o><o><a>NaN</a></o>").as_bytes()) else {
        panic!("refused")
    };
    assert_eq!((parsed.tables.stops.len(), parsed.bad_rows), (1, 2));
    assert_eq!(parsed.first_bad_row.unwrap().cause, "<a> of a stop cannot be 'x'");
}

#[test]
fn tricks_are_refused_where_they_begin() {
    let laughs = "<!DOCTYPE a [<!ENTITY a 'ha'><!ENTITY b '&a;&a;'>]>".to_owned() + &definition("");
    for (xml, cause) in [
        (laughs, "entities"),
        (definition("<o><b>&outside;</b></o>"), "stands for nothing"),
        (definition(&"<o>".repeat(100_000)), "nested"),
        (definition(&format!("<o><b>{}</b></o>", "&lt;".repeat(1 << 21))), "longer than the limit"),
    ] {
        match parse(xml.as_bytes()) {
            Err(Refusal::Broken(_, found)) => assert!(found.contains(cause), "{found}"),
            _ => panic!("not refused for {cause}"),
        }
    }
}

proptest! {
    #![proptest_config(crate::testing::seeded(500))]

    /// With a buffer of one byte, every row goes through the XML parser.
    #[test]
    fn the_short_cut_reads_damaged_rows_as_the_parser_does(at in 0..ROWS.len(), insert in "[<>/&ab o!]{0,2}", cut in 0..3_usize) {
        let (at, end) = (ROWS.floor_char_boundary(at), ROWS.floor_char_boundary(at + cut));
        let xml = definition(&[&ROWS[..at], &insert, &ROWS[end..]].concat());
        prop_assert_eq!(stops(&xml, 4096), stops(&xml, 1));
    }
}
