//! Instruments are downloaded as archives or through Git LFS, and a new user often has only the wrapping.

pub(crate) const LFS_ADVICE: &str = "it is a Git LFS pointer; run 'git lfs pull'";

/// Returns whether a file that starts with `head` only stands in for one that Git LFS has not fetched.
pub(crate) fn is_lfs_pointer(head: &[u8]) -> bool {
    head.starts_with(b"version https://git-lfs")
}

/// This much of a file tells whether it is an archive.
pub(crate) const ARCHIVE_HEAD_BYTES: u64 = 8;

const KINDS: [(&[u8], &str); 5] = [
    (b"Rar!\x1a\x07", "a RAR"),
    (b"7z\xbc\xaf\x27\x1c", "a 7z"),
    (b"PK\x03\x04", "a ZIP"),
    (b"\xfd7zXZ\0", "an xz"),
    (b"BZh", "a bzip2"),
];

/// Returns what to tell the user about a file that starts with `head`, if it is an archive.
pub(crate) fn unpacking_advice(head: &[u8]) -> Option<String> {
    let (_, kind) = KINDS.iter().find(|(magic, _)| head.starts_with(magic))?;
    Some(format!("this is {kind} archive; unpack it, and name the file or the folder that comes out"))
}
