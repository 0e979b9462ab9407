//! This file reads the nested chunks of SoundFont and GigaStudio files.

use std::ops::Range;

use crate::error::ParseError;
use crate::little_endian::LittleEndian;

/// This is a RIFF chunk, or a list of chunks.
#[derive(Clone, Copy, Debug)]
pub(crate) struct Chunk<'a> {
    /// A list has its type here, in place of `LIST`.
    pub id: [u8; 4],
    /// The chunk's header lies at this offset in the file.
    pub at: usize,
    /// The body of a list does not include its type.
    pub body: &'a [u8],
    start: usize,
    size_bytes: usize,
}

impl<'a> Chunk<'a> {
    /// Returns the chunk that is the whole file. `size_bytes` is 4, or 8 where every size has 64 bits.
    pub fn root(bytes: &'a [u8], size_bytes: usize) -> Result<Self, ParseError> {
        let start = 8 + size_bytes;
        let (true, Some(form)) = (bytes.starts_with(b"RIFF"), bytes.get(start - 4..start)) else {
            return Err(ParseError::at_byte(0, "no RIFF header"));
        };
        // Bytes may follow the stated end. A file that is too short is found out by the chunk that it cuts.
        let end = size_in(&bytes[4..start - 4]).saturating_add(start as u64 - 4);
        let body = &bytes[start..end.clamp(start as u64, bytes.len() as u64) as usize];
        Ok(Self { id: [form[0], form[1], form[2], form[3]], at: 0, body, start, size_bytes })
    }

    /// Returns the chunk whose header lies `offset` bytes into this list.
    pub fn child_at(&self, offset: usize) -> Result<Self, ParseError> {
        let at = self.start.saturating_add(offset);
        let header = 4 + self.size_bytes;
        let Some((head, rest)) = self.body.get(offset..).and_then(|rest| rest.split_at_checked(header))
        else {
            return Err(ParseError::at_byte(
                at,
                format!("a chunk would lie outside the '{}' list", self.name()),
            ));
        };
        let id = [head[0], head[1], head[2], head[3]];
        let size = size_in(&head[4..]);
        let mut chunk = Self { id, at, body: rest, start: at + header, size_bytes: self.size_bytes };
        let kind = rest.first_chunk::<4>().filter(|_| &id == b"LIST" && size >= 4);
        chunk.id = kind.copied().unwrap_or(id);
        if size > rest.len() as u64 {
            return Err(chunk.fault(format!("is cut short: {} of its {size} bytes are there", rest.len())));
        }
        let skipped = kind.map_or(0, |kind| kind.len());
        Ok(Self { body: &rest[skipped..size as usize], start: chunk.start + skipped, ..chunk })
    }

    pub fn children(&self) -> Result<List<'a>, ParseError> {
        let mut chunks = Vec::new();
        let mut offset = 0;
        while offset + 4 + self.size_bytes <= self.body.len() {
            let chunk = self.child_at(offset)?;
            if chunk.id == [0; 4] {
                break;
            }
            offset = chunk.range().end - self.start;
            // Writers of SF3 leave out the byte that pads a chunk to an even length.
            offset += usize::from(chunk.body.len() % 2 == 1 && !self.body[offset..].starts_with(b"LIST"));
            chunks.push(chunk);
        }
        Ok(List { parent: *self, chunks })
    }

    /// Returns where the body lies in the file.
    pub fn range(&self) -> Range<usize> {
        self.start..self.start + self.body.len()
    }

    fn name(&self) -> String {
        self.id.escape_ascii().to_string()
    }

    /// Makes an error at this chunk. `cause` goes on from the words "the 'name' chunk".
    pub fn fault(&self, cause: impl std::fmt::Display) -> ParseError {
        ParseError::at_byte(self.at, format!("the '{}' chunk {cause}", self.name()))
    }

    /// Returns a reader of the body, which must have at least `least` bytes.
    pub fn fields(&self, least: usize) -> Result<LittleEndian<'a>, ParseError> {
        match self.body.len() {
            length if length < least => Err(self.fault(format!("has {length} bytes, but needs {least}"))),
            _ => Ok(LittleEndian(self.body)),
        }
    }
}

/// Reads the size in a chunk's header, which has 4 or 8 bytes.
fn size_in(bytes: &[u8]) -> u64 {
    if bytes.len() == 8 { LittleEndian(bytes).u64(0) } else { LittleEndian(bytes).u32(0).into() }
}

pub(crate) struct List<'a> {
    parent: Chunk<'a>,
    chunks: Vec<Chunk<'a>>,
}

impl<'a> List<'a> {
    pub fn all(&self, id: &'static [u8; 4]) -> impl Iterator<Item = Chunk<'a>> {
        self.chunks.iter().filter(move |chunk| &chunk.id == id).copied()
    }

    pub fn find(&self, id: &'static [u8; 4]) -> Option<Chunk<'a>> {
        self.all(id).next()
    }

    pub fn require(&self, id: &'static [u8; 4]) -> Result<Chunk<'a>, ParseError> {
        self.find(id).ok_or_else(|| self.parent.fault(format!("holds no '{}'", id.escape_ascii())))
    }

    /// Returns the chunks of an inner list, or none if it is absent.
    pub fn list(&self, id: &'static [u8; 4]) -> Result<Self, ParseError> {
        self.find(id).map_or(Ok(Self { parent: self.parent, chunks: Vec::new() }), |list| list.children())
    }

    /// Returns the text of a chunk, which is empty if the chunk is absent.
    pub fn text(&self, id: &'static [u8; 4]) -> String {
        self.find(id).map(|chunk| LittleEndian(chunk.body).text(0..chunk.body.len())).unwrap_or_default()
    }
}
