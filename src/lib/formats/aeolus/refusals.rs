//! windchest reads a definition as people save it. Aeolus is stricter, and this file finds what it would refuse.

/// Aeolus reads a line into a buffer of this many bytes.
const LINE_BYTES: usize = 1024;

/// Returns how many bytes each word after a directive may have.
fn byte_limits(directive: &[u8], arguments: usize) -> &'static [usize] {
    const ANY: usize = usize::MAX;
    match (directive, arguments) {
        (b"/manual/new" | b"/pedal/new" | b"/divis/new" | b"/group/new", _) => &[15],
        (b"/rank", _) => &[ANY, ANY, 63],
        (b"/coupler", _) => &[ANY, ANY, 7, 31],
        (b"/tremul", 3) => &[ANY, 7, 31],
        _ => &[],
    }
}

/// Returns the line and the cause of each fault at which Aeolus 0.10 stops reading a definition that we accept.
pub(crate) fn in_definition(bytes: &[u8]) -> Vec<(usize, String)> {
    if bytes.contains(&0) {
        return vec![(1, "it does not read UTF-16; save the file as UTF-8".to_owned())];
    }
    if bytes.contains(&b'\r') && !bytes.contains(&b'\n') {
        return vec![(1, "its lines must end with a line feed, not a carriage return alone".to_owned())];
    }
    let mut faults = Vec::new();
    if bytes.starts_with("\u{feff}".as_bytes()) {
        faults.push((1, "the file begins with a byte-order mark".to_owned()));
    }
    for (number, line) in (1..).zip(bytes.split(|&byte| byte == b'\n')) {
        let words: Vec<&[u8]> = line.split(u8::is_ascii_whitespace).filter(|word| !word.is_empty()).collect();
        let Some((&directive, arguments)) = words.split_first() else { continue };
        if line.len() >= LINE_BYTES {
            faults.push((number, format!("a line must be shorter than {LINE_BYTES} bytes")));
        }
        match directive {
            b"/instr/end" => break,
            b"/stop" if arguments.len() > 3 => {
                faults.push((number, "only its forks let one stop draw several ranks".to_owned()));
            }
            _ => {}
        }
        for (word, &limit) in arguments.iter().zip(byte_limits(directive, arguments.len())) {
            if word.len() > limit {
                faults
                    .push((number, format!("'{}' is longer than {limit} bytes", crate::text::decode(word))));
            }
        }
    }
    faults
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn each_fault_is_found_on_its_line() {
        let lines =
            |text: &str| in_definition(text.as_bytes()).iter().map(|(line, _)| *line).collect::<Vec<_>>();
        assert_eq!(lines("/instr/new\r\n/manual/new Rückpositiv\r\n/stop 0 1 1\r\n"), [0; 0]);
        assert_eq!(lines("\u{feff}/instr/new\n/manual/new Überrückpositiv\n/stop 0 1 1 2\n"), [1, 2, 3]);
        assert_eq!(lines(&format!("/instr/new\n#{}\n", "-".repeat(1100))), [2]);
        assert_eq!(lines("/instr/new\r/instr/end\r"), [1]);
    }
}
