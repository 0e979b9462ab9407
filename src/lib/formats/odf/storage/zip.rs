//! These are the records of a ZIP file, with the fields that a package needs. The offsets are those of PKWARE's
//! APPNOTE, section 4.3.

use crate::little_endian::LittleEndian;

pub(super) const LOCAL_HEADER_MAGIC: &[u8] = b"PK\x03\x04";
pub(super) const LOCAL_HEADER_BYTES: u64 = 30;
pub(super) const END_MAGIC: &[u8] = b"PK\x05\x06";
/// The end record takes 22 bytes and may have a comment. ZIP64's locator takes 20 bytes before it.
pub(super) const LONGEST_END_BYTES: u64 = ZIP64_LOCATOR_BYTES as u64 + 22 + u16::MAX as u64;
pub(super) const ZIP64_END_BYTES: u64 = 56;
const ZIP64_LOCATOR_BYTES: usize = 20;
const MEMBER_RECORD_BYTES: usize = 46;
/// This ID marks the extra field in which ZIP64 keeps the numbers that do not fit 32 bits.
const ZIP64_EXTRA_ID: u16 = 1;

/// This says where the directory of members lies.
pub(super) struct DirectoryPlace {
    pub disk: u32,
    pub length: u64,
    pub offset: u64,
}

impl DirectoryPlace {
    pub fn from_end_record(record: &[u8]) -> Self {
        let fields = LittleEndian(record);
        Self { disk: fields.u16(4).into(), length: fields.u32(12).into(), offset: fields.u32(16).into() }
    }

    pub fn from_zip64_end_record(record: &[u8]) -> Self {
        let fields = LittleEndian(record);
        Self { disk: fields.u32(16), length: fields.u64(40), offset: fields.u64(48) }
    }
}

/// Returns the offset of ZIP64's own end record, if the bytes before the ordinary one end in a locator of it.
pub(super) fn zip64_end_offset(before_end: &[u8]) -> Option<u64> {
    let locator = before_end.last_chunk::<ZIP64_LOCATOR_BYTES>()?;
    locator.starts_with(b"PK\x06\x07").then(|| LittleEndian(locator).u64(8))
}

/// Returns how far a member's data lies behind the start of its local header, or `None` if that is no such header.
pub(super) fn local_header_length(header: &[u8]) -> Option<u64> {
    let name_length = u64::from(LittleEndian(header).u16(26));
    let extra_length = u64::from(LittleEndian(header).u16(28));
    header.starts_with(LOCAL_HEADER_MAGIC).then_some(LOCAL_HEADER_BYTES + name_length + extra_length)
}

/// This is one member's record in the directory.
pub(super) struct MemberRecord<'a> {
    /// A reader needs this version of the format, in tenths.
    pub version_needed: u8,
    pub flags: u16,
    /// The method of compression is 0 for a member that is stored as it is.
    pub method: u16,
    pub checksum: u32,
    pub internal_attributes: u16,
    pub length: u64,
    pub header_offset: u64,
    pub name: &'a [u8],
}

impl<'a> MemberRecord<'a> {
    /// Reads the record at the start of `directory`, and returns it with the rest. A damaged one gives `None`.
    pub fn read(directory: &'a [u8]) -> Option<(Self, &'a [u8])> {
        let fields = LittleEndian(directory);
        let variable =
            directory.get(MEMBER_RECORD_BYTES..).filter(|_| directory.starts_with(b"PK\x01\x02"))?;
        let (name, rest) = variable.split_at_checked(fields.u16(28).into())?;
        let (mut extra, rest) = rest.split_at_checked(fields.u16(30).into())?;
        let (_comment, rest) = rest.split_at_checked(fields.u16(32).into())?;

        // Each extra field is an ID, a length and its data.
        while extra.len() >= 4 && LittleEndian(extra).u16(0) != ZIP64_EXTRA_ID {
            extra = extra.get(4 + usize::from(LittleEndian(extra).u16(2))..).unwrap_or_default();
        }
        // ZIP64's field holds only the numbers that did not fit, in the order in which they are read below.
        let mut wide = (4..).step_by(8).map(|at| LittleEndian(extra).u64(at));
        let mut number = |at: usize| match fields.u32(at) {
            u32::MAX => wide.next().unwrap_or_default(),
            narrow => narrow.into(),
        };
        let length = number(24);
        let _packed_length = number(20);
        let header_offset = number(42);
        let record = Self {
            version_needed: fields.u8(6),
            flags: fields.u16(8),
            method: fields.u16(10),
            checksum: fields.u32(16),
            internal_attributes: fields.u16(36),
            length,
            header_offset,
            name,
        };
        Some((record, rest))
    }
}
