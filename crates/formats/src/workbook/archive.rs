//! The XML files inside a workbook.

use std::io::{Cursor, Read};

use quick_xml::events::{BytesStart, Event};
use zip::ZipArchive;

/// The most that is unpacked from one workbook: twice what 100,000 candidates take in the wordier format.
const MOST_BYTES: u64 = 256 << 20;

/// Why a workbook cannot be read.
pub(super) enum Fault {
    TooLarge,
    Broken(String),
}

impl<E: std::error::Error> From<E> for Fault {
    fn from(error: E) -> Self {
        Self::Broken(crate::shorten(&error.to_string()))
    }
}

/// A piece of an XML file. Names are without their namespaces.
pub(super) enum Xml<'a> {
    Open(&'a str, Tag<'a>),
    Text(&'a str),
    Close(&'a str),
}

/// The attributes of an element.
pub(super) struct Tag<'a>(&'a BytesStart<'a>);

impl Tag<'_> {
    pub fn get(&self, name: &str) -> Option<String> {
        let mut attributes = self.0.attributes();
        let found = attributes
            .with_checks(false)
            .flatten()
            .find(|attribute| attribute.key.local_name().as_ref() == name)?;
        Some(quick_xml::escape::unescape(&found.value).ok()?.into_owned())
    }

    /// One that is a count.
    pub fn count(&self, name: &str) -> Option<usize> {
        self.get(name)?.parse().ok()
    }
}

pub(super) struct Archive<'a> {
    zip: ZipArchive<Cursor<&'a [u8]>>,
    /// How much more may be unpacked.
    room: u64,
}

impl<'a> Archive<'a> {
    pub fn open(bytes: &'a [u8]) -> Result<Self, Fault> {
        Ok(Self { zip: ZipArchive::new(Cursor::new(bytes))?, room: MOST_BYTES })
    }

    pub fn has(&self, name: &str) -> bool {
        self.zip.index_for_name(name).is_some()
    }

    /// Visits the pieces of one file, in order.
    pub fn walk(&mut self, name: &str, mut visit: impl FnMut(Xml) -> Result<(), Fault>) -> Result<(), Fault> {
        let file = self
            .zip
            .by_name(name)
            .map_err(|error| Fault::Broken(format!("{}: {error}", crate::shorten(name))))?;
        // A file that understates its size is cut off there.
        let (size, mut bytes) = (file.size(), Vec::new());
        self.room = self.room.checked_sub(size).ok_or(Fault::TooLarge)?;
        bytes.reserve_exact(size as usize + 1);
        if file.take(size + 1).read_to_end(&mut bytes)? as u64 > size {
            return Err(Fault::TooLarge);
        }
        let mut reader = quick_xml::Reader::from_str(str::from_utf8(&bytes)?);
        // Checking them would keep every open element's name in memory.
        reader.config_mut().check_end_names = false;
        let mut depth = 0;
        loop {
            match reader.read_event()? {
                Event::Start(_) if depth > 1000 => return Err(Fault::TooLarge),
                Event::Start(tag) => {
                    depth += 1;
                    visit(Xml::Open(tag.local_name().as_ref(), Tag(&tag)))?;
                }
                Event::Empty(tag) => {
                    visit(Xml::Open(tag.local_name().as_ref(), Tag(&tag)))?;
                    visit(Xml::Close(tag.local_name().as_ref()))?;
                }
                Event::End(tag) => {
                    depth -= 1;
                    visit(Xml::Close(tag.local_name().as_ref()))?;
                }
                Event::Text(text) => visit(Xml::Text(&text))?,
                Event::CData(text) => visit(Xml::Text(&text))?,
                Event::GeneralRef(entity) => {
                    visit(Xml::Text(&quick_xml::escape::unescape(&format!("&{};", &*entity))?))?
                }
                Event::Eof if depth == 0 => return Ok(()),
                Event::Eof => return Err(Fault::Broken(format!("{} is cut short", crate::shorten(name)))),
                _ => {}
            }
        }
    }
}
