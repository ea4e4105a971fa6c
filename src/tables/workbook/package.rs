//! The zip archive of XML parts that an .xlsx or .ods workbook is.

use std::fs::File;
use std::io::{BufRead, BufReader, Read};

use quick_xml::events::{BytesStart, Event};
use quick_xml::{Reader, XmlVersion};
use zip::ZipArchive;

use super::limits::{DAMAGED, check_unpacked_size};
use crate::error::{Context, Result, bail};
use crate::tables::raw_file::RawFile;

/// The parser remembers each element that is open. No workbook has nearly this many.
const MAX_DEPTH: usize = 200;

/// An archive whose unpacked size has been checked.
pub(super) struct Package {
    archive: ZipArchive<BufReader<File>>,
}

impl Package {
    pub fn open(file: &RawFile) -> Result<Self> {
        let mut archive = ZipArchive::new(BufReader::new(file.reopen()?)).context(DAMAGED)?;
        check_unpacked_size(&mut archive)?;
        Ok(Self { archive })
    }

    pub fn has_part(&mut self, name: &str) -> bool {
        self.index_of(name).is_some()
    }

    pub fn part(&mut self, name: &str) -> Result<impl Read + use<'_>> {
        let Some(index) = self.index_of(name) else {
            bail!("{DAMAGED}: it lacks {name}");
        };
        self.archive.by_index(index).context(DAMAGED)
    }

    pub fn xml(&mut self, name: &str) -> Result<XmlPart<impl BufRead + use<'_>>> {
        Ok(XmlPart::new(BufReader::new(self.part(name)?)))
    }

    /// Some writers change the case of a name, or put backslashes in it.
    fn index_of(&mut self, name: &str) -> Option<usize> {
        if let Some(index) = self.archive.index_for_name(name) {
            return Some(index);
        }
        (0..self.archive.len()).find(|&index| {
            self.archive.by_index_raw(index).is_ok_and(|part| {
                let stored = String::from_utf8_lossy(part.name_raw()).replace('\\', "/");
                stored.trim_start_matches('/').eq_ignore_ascii_case(name)
            })
        })
    }
}

/// Streams XML, in which an empty element is given as a start and an end.
pub(super) struct XmlPart<R> {
    reader: Reader<R>,
    buffer: Vec<u8>,
    depth: usize,
}

impl<R: BufRead> XmlPart<R> {
    pub fn new(source: R) -> Self {
        let mut reader = Reader::from_reader(source);
        reader.config_mut().expand_empty_elements = true;
        Self {
            reader,
            buffer: Vec::new(),
            depth: 0,
        }
    }

    /// It is `None` at the end of the part.
    pub fn next_event(&mut self) -> Result<Option<Event<'_>>> {
        self.buffer.clear();
        let event = self
            .reader
            .read_event_into(&mut self.buffer)
            .context(DAMAGED)?;
        match event {
            Event::Start(_) => self.depth += 1,
            Event::End(_) => self.depth = self.depth.saturating_sub(1),
            Event::Eof if self.depth == 0 => return Ok(None),
            Event::Eof => bail!("{DAMAGED}: a part of it is cut short"),
            _ => {}
        }
        if self.depth > MAX_DEPTH {
            bail!("{DAMAGED}: it is nested more than {MAX_DEPTH} deep");
        }
        Ok(Some(event))
    }

    /// How many elements are open.
    pub fn depth(&self) -> usize {
        self.depth
    }

    /// How many bytes have been read.
    pub fn position(&self) -> u64 {
        self.reader.buffer_position()
    }

    /// Reads to the end of the element that has just begun.
    pub fn skip_element(&mut self) -> Result<()> {
        let depth = self.depth;
        while self.depth >= depth && self.next_event()?.is_some() {}
        Ok(())
    }
}

/// The value of an attribute. A `name` with no prefix matches under any prefix.
pub(super) fn attribute(tag: &BytesStart, name: &str) -> Result<Option<String>> {
    for attribute in tag.attributes().with_checks(false) {
        let attribute = attribute.context(DAMAGED)?;
        if attribute.key.as_ref() == name || attribute.key.local_name().as_ref() == name {
            let value = attribute.normalized_value(XmlVersion::Implicit1_0);
            return Ok(Some(value.context(DAMAGED)?.into_owned()));
        }
    }
    Ok(None)
}

/// The value of an attribute that is true or false.
pub(super) fn flag_attribute(tag: &BytesStart, name: &str) -> Result<Option<bool>> {
    let value = attribute(tag, name)?;
    Ok(value.map(|value| value == "1" || value.eq_ignore_ascii_case("true")))
}

/// The value of an attribute that says how many, which is 1 unless it is given.
pub(super) fn count_attribute(tag: &BytesStart, name: &str) -> Result<u32> {
    let Some(count) = attribute(tag, name)? else {
        return Ok(1);
    };
    Ok(count.parse::<u32>().context(DAMAGED)?.max(1))
}
