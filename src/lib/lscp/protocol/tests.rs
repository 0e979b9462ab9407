//! These tests parse LSCP's commands.

use proptest::prelude::*;

use super::grammar::{Element, Kind, forms};
use super::*;

fn parsed(line: &str) -> Command {
    parse(line.as_bytes(), Dialect::Protocol).unwrap()
}

#[test]
fn every_form_parses_as_its_own_command() {
    for form in forms(Dialect::Shell) {
        let words = form.elements.iter().map(|element| match element {
            Element::Keyword(word) => word,
            Element::Argument(_, Kind::Whole | Kind::Switch | Kind::Real) => "1",
            Element::Argument(_, Kind::Word | Kind::Rest) => "JACK",
            Element::Argument(_, Kind::Event) => "VOICE_COUNT",
            Element::Argument(_, Kind::Quoted) => "'a b'",
            Element::Argument(_, Kind::Parameters) => "A=1 B='x','y'",
            Element::End => "",
        });
        let line = words.collect::<Vec<_>>().join(" ");
        let command = parse(line.as_bytes(), Dialect::Shell).unwrap();
        assert_eq!((command.op, &command.corrected[..]), (form.entry.op, line.trim_end().as_bytes()));
    }
}

#[test]
fn loose_and_older_spellings_are_corrected() {
    for (typed, corrected) in [
        ("  set  channel volume 007 1e-05\r", "SET CHANNEL VOLUME 007 1e-05"),
        ("SET AUDIO_OUTPUT_CHANNEL PARAMETER 0 1 name=''", "SET AUDIO_OUTPUT_CHANNEL_PARAMETER 0 1 name=''"),
        ("unsubscribe fx send info", "UNSUBSCRIBE FX_SEND_INFO"),
        ("subscribe channels", "SUBSCRIBE CHANNEL_COUNT"),
        ("get total voice count max", "GET TOTAL_VOICE_COUNT_MAX"),
    ] {
        assert_eq!(parsed(typed).corrected, corrected.as_bytes());
    }
    assert_eq!(parsed("SET VOLUME .5").real("volume"), 0.5);
    assert!(!parsed("SET CHANNEL MUTE 0 false").is_on());
}

#[test]
fn escapes_are_bytes_and_only_a_plain_slash_parts_names() {
    assert_eq!(
        parsed(r#"GET FILE INSTRUMENTS "it\047s\x20a \303\251 \"x\"""#).text("file"),
        "it's a é \"x\""
    );
    assert_eq!(parsed(r"GET DB_INSTRUMENTS '/Keys/AC\x2fDC/'").names("path"), ["Keys", "AC/DC"]);
}

#[test]
fn an_error_says_where_and_what_was_expected() {
    let error = |line: &str| parse(line.as_bytes(), Dialect::Protocol).unwrap_err();
    assert_eq!(
        error("GET CHANNEL INFO"),
        "syntax error at column 17, the command ends too soon; expected <channel>"
    );
    assert!(error("ADD CHANEL").ends_with("column 5, CHANEL cannot stand here; did you mean CHANNEL?"));
    assert!(error("GET FILE INSTRUMENTS 'x").contains("a quote is not closed"));
    assert!(error("SET VOLUME 1e99").contains("column 12") && error("HELP").contains("column 1"));
}

#[test]
fn an_unfinished_line_is_completed() {
    let typed = progress(b"get cha", Dialect::Shell);
    assert_eq!((&typed.words[..], typed.suggestion(7)), (&["CHANNEL", "CHANNELS"][..], "NNEL"));
    assert_eq!(typed.corrected, b"GET CHA");
    let typed = progress(b"LOAD ENGINE gig ", Dialect::Shell);
    assert_eq!(typed.arguments, ["<channel>"]);
    assert!(typed.reference.unwrap().contains("engine"));
    assert_eq!(progress(b"GET CHANNEL NONSENSE", Dialect::Shell).valid, 12);
    assert!(progress(b"ADD CHANNEL", Dialect::Shell).is_complete);
}

#[test]
fn orchestras_give_their_instruments() {
    let text = "<?xml version='1.0'?><orchestras><orchestra name='B &amp; W'><description/>\n\
                <instrument name='Grand'><path>/a &amp; b.gig</path><instrument-index>2</instrument-index>\
                </instrument></orchestra></orchestras>";
    let [bookmark] = &orchestras::parse(text).unwrap()[..] else { panic!("not one bookmark") };
    assert_eq!(
        (&*bookmark.orchestra, bookmark.file.to_str(), bookmark.index),
        ("B & W", Some("/a & b.gig"), 2)
    );
    assert_eq!(orchestras::parse(&text.replace(">2<", ">x<")).unwrap_err().place, crate::Place::Line(2));
}

proptest! {
    #![proptest_config(crate::testing::seeded(64))]

    #[test]
    fn any_name_comes_back_whole_from_one_line(name in "(?s).{1,20}") {
        let path = quoting::names(std::slice::from_ref(&name));
        let line = format!("SET DB_INSTRUMENT NAME '{path}' {}", quoting::quoted(&name));
        prop_assert!(line.bytes().all(|byte| (b' '..=b'~').contains(&byte)));
        prop_assert_eq!((parsed(&line).names("path"), parsed(&line).text("name")), (vec![name.clone()], name));
    }

    #[test]
    fn progress_stays_within_any_line(line in "(GET|SET|load| |_|'|\\\\|CHANNEL|INFO|1|x=|é){0,8}") {
        let typed = progress(line.as_bytes(), Dialect::Shell);
        prop_assert!(typed.word_start <= typed.valid && typed.valid <= line.len());
        prop_assert_eq!(typed.is_complete, parse(line.as_bytes(), Dialect::Shell).is_ok());
    }
}
