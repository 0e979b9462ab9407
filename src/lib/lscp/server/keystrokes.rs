//! The line editor holds the line that a client is sending. LinuxSampler's own shell sends keystrokes, and leaves the
//! editing to the server.

use crate::lscp::protocol;
use crate::lscp::protocol::Dialect;

const LEFT: u8 = 2;
const RIGHT: u8 = 3;
const BACKSPACE: u8 = 8;

#[derive(Default)]
pub(super) struct LineEditor {
    line: Vec<u8>,
    after_cursor: usize,
    pub corrects: bool,
    pub documents: bool,
    reference: Option<String>,
}

impl LineEditor {
    pub fn length(&self) -> usize {
        self.line.len()
    }

    pub fn append(&mut self, bytes: &[u8]) {
        self.line.extend(bytes);
    }

    pub fn edit(&mut self, keys: &[u8]) {
        for &key in keys {
            let cursor = self.line.len() - self.after_cursor;
            match key {
                LEFT => self.after_cursor += usize::from(cursor > 0),
                RIGHT => self.after_cursor = self.after_cursor.saturating_sub(1),
                BACKSPACE => drop(self.line.drain(cursor.saturating_sub(1)..cursor)),
                b'\r' => {}
                _ => self.line.insert(cursor, key),
            }
        }
    }

    pub fn take_line(&mut self) -> Vec<u8> {
        self.after_cursor = 0;
        std::mem::take(&mut self.line)
    }

    /// Returns what an interactive client is sent after each key: the line with its marks, and the help if that has
    /// changed.
    pub fn state(&mut self) -> Vec<u8> {
        let mut progress = protocol::progress(&self.line, Dialect::Protocol);
        if self.corrects && progress.corrected.len() == self.line.len() {
            self.line.clone_from(&progress.corrected);
        }
        let length = self.line.len();
        let state = if progress.is_complete {
            0
        } else if progress.valid < length {
            1
        } else {
            2
        };
        let mut marks = [(length - self.after_cursor, "{{CU}}"), (progress.valid, "{{GF}}")];
        marks.sort_by_key(|(place, _)| *place);
        let mut text = format!("SHU:{state}:").into_bytes();
        let mut copied = 0;
        for (place, mark) in marks {
            text.extend([&self.line[std::mem::replace(&mut copied, place)..place], mark.as_bytes()].concat());
        }
        text.extend(&self.line[copied..]);
        let next: Vec<&str> =
            progress.words.iter().copied().chain(progress.arguments.iter().map(String::as_str)).collect();
        text.extend(
            format!("{{{{SB}}}}{}{{{{PB}}}}{}\n", progress.suggestion(length), next.join(" | ")).bytes(),
        );
        if self.documents && self.reference != progress.reference {
            self.reference = progress.reference.take();
            text.extend(
                match self.reference.as_ref().map(|reference| reference.lines().collect::<Vec<_>>()) {
                    Some(lines) => {
                        format!("SHD:1:{}\r\n{}\r\n.\r\n", lines[0], lines.join("\r\n")).into_bytes()
                    }
                    None => b"SHD:0\r\n".to_vec(),
                },
            );
        }
        text
    }
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn keystrokes_are_corrected_and_answered_with_marks() {
        let mut editor = LineEditor { corrects: true, ..LineEditor::default() };
        editor.edit(b"get cxa\x02\x08h\x03");
        assert_eq!(editor.state(), b"SHU:2:GET CHA{{CU}}{{GF}}{{SB}}NNEL{{PB}}CHANNEL | CHANNELS\n");
        editor.edit(b"Z");
        assert!(editor.state().starts_with(b"SHU:1:GET {{GF}}CHAZ{{CU}}"));
    }
}
