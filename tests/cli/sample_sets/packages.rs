//! These tests cover `.orgue` packages.

use super::set::{FULL_DB, heard, organ};
use crate::support::{Folder, Midi, assert_near};

/// Returns a ZIP file whose members are stored as they are.
pub fn zip(members: &[(String, Vec<u8>)]) -> Vec<u8> {
    let words = |words: &[u32]| words.iter().flat_map(|word| word.to_le_bytes()).collect::<Vec<_>>();
    let (mut body, mut directory) = (Vec::new(), Vec::new());
    for (name, bytes) in members {
        let mut crc = flate2::Crc::new();
        crc.update(bytes);
        let length = bytes.len() as u32;
        let shared = [&[10, 0][..], &words(&[0, 0, crc.sum(), length, length, name.len() as u32])].concat();
        let offset = words(&[body.len() as u32]);
        directory.extend([&b"PK\x01\x02\x0a\0"[..], &shared, &[0; 10], &offset, name.as_bytes()].concat());
        body.extend([b"PK\x03\x04", &shared[..], name.as_bytes(), bytes].concat());
    }
    let count = members.len() as u32;
    let end = words(&[0, count | count << 16, directory.len() as u32, body.len() as u32]);
    [&body, &directory, &b"PK\x05\x06"[..], &end, &[0, 0]].concat()
}

fn samples(folder: &Folder) -> Vec<(String, Vec<u8>)> {
    let member =
        |name: String| (format!("PIPES/{}", name.to_uppercase()), folder.read(&format!("Pipes/{name}")));
    folder.list("Pipes").into_iter().map(member).collect()
}

fn text(name: &str, lines: &str) -> (String, Vec<u8>) {
    (name.to_owned(), lines.replace('|', "\n").into_bytes())
}

/// Returns the members of a package with the organs `anne.organ` and `more/loud.organ`, but no samples.
fn organs(folder: &Folder, index: &str) -> Vec<(String, Vec<u8>)> {
    let anne = String::from_utf8(folder.read("anne.organ")).unwrap();
    let listed = "[Organ001]|Filename=anne.organ|ChurchName=St Anne|[Organ002]|Filename=more\\loud.organ|ChurchName=Loud";
    vec![
        text("organindex.ini", &format!("[General]|Title=Anne|OrganCount=2|{index}|{listed}")),
        text("anne.organ", &anne),
        text("more/loud.organ", &format!("{anne}|[Organ]|Gain=6")),
    ]
}

fn level_db(folder: &Folder, spec: &str) -> f64 {
    let options = format!("-i {spec} --route 1=Great --stops Great:*");
    folder.render(&Midi::new().note(1, 60, 0.0, 0.6), &options).partial_db(0.2..0.5, 1000.0) - FULL_DB
}

#[test]
fn each_organ_of_a_package_is_listed_and_plays_with_its_own_settings() {
    let folder = organ("");
    let settings = text("more/loud.cmb", "[Organ]|Volume=-17");
    folder.write("set.orgue", zip(&[organs(&folder, ""), samples(&folder), vec![settings]].concat()));
    assert_eq!(
        folder.ok("info set.orgue --json").json()[0]["organs"][1]["path"],
        "set.orgue/more/loud.organ"
    );
    assert_near(level_db(&folder, "set.orgue"), 0.0, 0.1);
    assert_near(level_db(&folder, "set.orgue/more/loud.organ"), 4.0, 0.1);
    folder.fails("info set.orgue/soft.organ", 1, "holds no 'soft.organ'");
    folder.fails("render in.mid -i set.orgue/anne.organ -o set.orgue --format wav", 2, "set.orgue");
}

#[test]
fn a_dependency_is_found_by_its_hash_and_named_if_it_is_absent() {
    let folder = organ("");
    let base = zip(&samples(&folder));
    let id = sha1_smol::Sha1::from(&base).digest().to_string().to_uppercase();
    let index = format!("DependencyCount=1|[Dependency001]|PackageID={id}|Title=Anne's pipes");
    folder.write("set.orgue", zip(&organs(&folder, &index)));
    folder.write("decoy.orgue", zip(&samples(&folder)[1..]));
    folder.write("in.mid", Midi::new().note(1, 60, 0.0, 0.6).bytes());
    folder.fails("render in.mid -o out.wav -i set.orgue", 1, "needs the package 'Anne's pipes'");
    assert!(folder.run("check-odf set.orgue").text().contains("in-dependency"));
    folder.write("any name.orgue", base);
    assert_near(level_db(&folder, "set.orgue"), 0.0, 0.1);
    assert!(!folder.run("check-odf set.orgue").text().contains("in-dependency"));
}

#[test]
fn a_member_with_a_wrong_checksum_is_a_warning_in_a_check_and_in_a_render() {
    let folder = organ("");
    let mut package = zip(&[samples(&folder), organs(&folder, "")].concat());
    package[2000] ^= 1;
    folder.write("set.orgue", package);
    assert!(folder.run("check-odf set.orgue").text().contains("'PIPES/1000.WAV' does not have the checksum"));
    let audio = folder.render(&Midi::new().note(1, 60, 0.0, 0.6), "-i set.orgue --stops Great:*");
    assert_eq!(heard(&audio, 0.2), [1000]);
    assert!(folder.ok("render in.mid -o out.wav -i set.orgue --stops Great:*").stderr.contains("is damaged"));
}

#[test]
fn a_download_is_named_as_an_archive_to_unpack() {
    let folder = Folder::new();
    folder.write("a.rar", b"Rar!\x1a\x07\x01\x00 and more");
    folder.write("b.orgue", b"7z\xbc\xaf\x27\x1c and more");
    folder.write("c.zip", zip(&[text("set/anne.organ", "[Organ]")]));
    for name in ["a.rar", "b.orgue", "c.zip"] {
        folder.fails(&format!("info {name}"), 1, "unpack it");
        assert!(folder.run(&format!("check-odf {name}")).text().contains("unpack it"), "{name}");
    }
}

mod packaged {
    use super::*;

    #[test]
    #[ignore = "needs Debian's wavpack"]
    fn hybrid_wavpack_plays_at_the_level_of_its_wav() {
        let folder = organ("");
        assert_eq!(
            folder.shell("wavpack -q -b4 Pipes/1000.wav -o a.wv && mv a.wv Pipes/1000.wav").code,
            Some(0)
        );
        assert_near(level_db(&folder, "anne.organ"), 0.0, 0.1);
    }
}
