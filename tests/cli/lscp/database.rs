//! These tests cover the instruments database.

use super::{Server, folder_with_instruments};
use crate::support::eventually;

#[test]
fn names_stay_text_and_survive_a_restart() {
    let folder = folder_with_instruments();
    let name = r"x\'); DROP TABLE entries; --\r\nOK\x2f";
    Server::start(&folder, "").client().ok(&format!(
        "ADD DB_INSTRUMENT_DIRECTORY '/{name}'
         ADD DB_INSTRUMENTS '/{name}' 'low.sfz'
         SET DB_INSTRUMENT DESCRIPTION '/{name}/low' 'Flöte\\r\\n.\\r\\n'"
    ));
    let server = Server::start(&folder, "");
    let mut client = server.client();
    assert_eq!(
        client.ask("FIND DB_INSTRUMENTS '/' DESCRIPTION='FLÖ*' SIZE='10..'"),
        format!("'/{name}/low'")
    );
    client.says(
        &format!("GET DB_INSTRUMENT INFO '/{name}/low'"),
        r"DESCRIPTION: Fl\xc3\xb6te\x0d\x0a.\x0d\x0a",
    );
    assert_eq!(client.ask("FIND DB_INSTRUMENTS '/' NAME='%'"), "");
}

#[test]
fn a_scan_that_is_killed_leaves_a_whole_database_and_can_be_finished() {
    let folder = folder_with_instruments();
    (0..300).for_each(|number| {
        folder.write(&format!("many/{}/{number}.SFZ", number % 7), "<region> sample=../../low.wav")
    });
    folder.write("many/broken.gig", "RIFF");
    let server = Server::start(&folder, "");
    let mut client = server.client();
    client.ok("ADD DB_INSTRUMENTS NON_MODAL RECURSIVE '/' 'many'");
    while client.ask("GET DB_INSTRUMENTS RECURSIVE '/'") == "0" {}
    drop(server);

    let server = Server::start(&folder, "");
    let mut client = server.client();
    assert_eq!(client.ask("ADD DB_INSTRUMENTS NON_MODAL RECURSIVE '/' 'many'"), "OK[1]");
    eventually(|| client.ask("GET DB_INSTRUMENTS_JOB INFO 1").contains("STATUS: 100"));
    assert_eq!(
        [client.ask("GET DB_INSTRUMENTS RECURSIVE '/'"), client.ask("GET DB_INSTRUMENT_DIRECTORIES '/'")],
        ["300", "7"]
    );
}

#[test]
fn entries_are_copied_moved_found_lost_and_backed_up() {
    let folder = folder_with_instruments();
    let server = Server::start(&folder, "--lscp-db here.db");
    let mut client = server.client();
    client.ok("ADD DB_INSTRUMENT_DIRECTORY '/a'
        ADD DB_INSTRUMENT_DIRECTORY '/b'
        ADD DB_INSTRUMENTS FLAT '/a' '.'
        COPY DB_INSTRUMENT_DIRECTORY '/a' '/b'
        MOVE DB_INSTRUMENT '/a/low' '/'
        REMOVE DB_INSTRUMENT_DIRECTORY FORCE '/a'");
    assert_eq!(client.ask("LIST DB_INSTRUMENTS RECURSIVE '/'"), "'/b/a/high','/b/a/low','/low'");
    client.says("MOVE DB_INSTRUMENT_DIRECTORY '/b' '/b/a'", "into itself");
    std::fs::rename(folder.path("low.sfz"), folder.path("moved.sfz")).unwrap();
    client.says("FIND LOST DB_INSTRUMENT_FILES", "/low.sfz'");
    client.ok("SET DB_INSTRUMENT FILE_PATH 'low.sfz' 'moved.sfz'");
    assert_eq!(client.ask("FIND LOST DB_INSTRUMENT_FILES"), "");
    client.ok("FORMAT INSTRUMENTS_DB");
    assert_eq!(client.ask("GET DB_INSTRUMENTS RECURSIVE '/'"), "0");
    assert_eq!(
        Server::start(&folder, "--lscp-db here.db.bkp").client().ask("GET DB_INSTRUMENTS RECURSIVE '/'"),
        "3"
    );
}
