//! Lines of text, in any usual encoding and with any line ending. The first are kept, to recognise the format by.

use std::io::{BufRead, BufReader, ErrorKind, Read};

use encoding_rs::{Encoding, UTF_16BE, UTF_16LE, WINDOWS_1252};
use encoding_rs_io::DecodeReaderBytesBuilder;

use crate::{Error, MAX_LINE_BYTES};

/// The header and the first rows must lie within this many lines and bytes. A breath of 30 s at 50 lines a second fits.
const HEAD_LINES: usize = 2000;
const HEAD_BYTES: usize = 1 << 20;

#[derive(Default)]
pub(super) struct Line {
    /// The line's number, counted from 1.
    pub number: u64,
    pub text: String,
    /// Whether a line ending follows, which shows that the line is whole.
    pub ended: bool,
}

impl Line {
    pub(super) fn is_comment(&self) -> bool {
        let text = self.text.trim_start();
        let spreadsheet_error =
            || super::number::SPREADSHEET_ERRORS.iter().any(|error| text.starts_with(error));
        text.starts_with(['#', '%']) && !spreadsheet_error() || text.starts_with("//")
    }
}

pub(super) struct Lines<'a> {
    input: BufReader<Box<dyn Read + 'a>>,
    head: std::vec::IntoIter<Line>,
    bytes: Vec<u8>,
    count: u64,
    after_carriage_return: bool,
}

impl<'a> Lines<'a> {
    pub(super) fn new(input: Box<dyn Read + 'a>, start: &[u8]) -> Result<Self, Error> {
        let mut decoder = DecodeReaderBytesBuilder::new();
        decoder
            .encoding(unmarked_utf16(start))
            .bom_override(true)
            .utf8_passthru(true)
            .strip_bom(true);
        let input = BufReader::with_capacity(
            MAX_LINE_BYTES,
            Box::new(decoder.build(input)) as Box<dyn Read>,
        );
        let mut lines = Self {
            input,
            head: Vec::new().into_iter(),
            bytes: Vec::new(),
            count: 0,
            after_carriage_return: false,
        };
        let (mut head, mut size, mut line) = (Vec::new(), 0, Line::default());
        while head.len() < HEAD_LINES && size < HEAD_BYTES && lines.read(&mut line)? {
            size += line.text.len();
            head.push(std::mem::take(&mut line));
        }
        lines.head = head.into_iter();
        Ok(lines)
    }

    /// The kept lines that have not yet been read or skipped.
    pub(super) fn head(&self) -> &[Line] {
        self.head.as_slice()
    }

    /// Passes over that many of the kept lines.
    pub(super) fn skip(&mut self, lines: usize) {
        self.head.by_ref().take(lines).for_each(drop);
    }

    /// Replaces `line` with the next one, or returns false at the end.
    pub(super) fn read(&mut self, line: &mut Line) -> Result<bool, Error> {
        if let Some(kept) = self.head.next() {
            *line = kept;
            return Ok(true);
        }
        line.ended = self.read_bytes()?;
        if !line.ended && self.bytes.is_empty() {
            return Ok(false);
        }
        self.count += 1;
        line.number = self.count;
        // Serial loggers and fixed-width exports pad with NULs.
        if self.bytes.contains(&0) {
            self.bytes.retain(|byte| *byte != 0);
        }
        line.text.clear();
        for chunk in self.bytes.utf8_chunks() {
            line.text.push_str(chunk.valid());
            if !chunk.invalid().is_empty() {
                line.text.push_str(&WINDOWS_1252.decode_without_bom_handling(chunk.invalid()).0);
            }
        }
        Ok(true)
    }

    /// Reads up to a line ending, and says whether there was one.
    fn read_bytes(&mut self) -> Result<bool, Error> {
        self.bytes.clear();
        loop {
            let available = match self.input.fill_buf() {
                Err(error) if error.kind() == ErrorKind::Interrupted => continue,
                Ok([]) => return Ok(false),
                other => other?,
            };
            if std::mem::take(&mut self.after_carriage_return) && available[0] == b'\n' {
                self.input.consume(1);
                continue;
            }
            let ending = memchr::memchr2(b'\n', b'\r', available);
            let length = ending.unwrap_or(available.len());
            if self.bytes.len() + length > MAX_LINE_BYTES {
                return Err(Error::at(
                    self.count + 1,
                    format!("it is longer than the limit of {MAX_LINE_BYTES} bytes"),
                ));
            }
            self.bytes.extend_from_slice(&available[..length]);
            self.after_carriage_return = available.get(length) == Some(&b'\r');
            self.input.consume(length + usize::from(ending.is_some()));
            if ending.is_some() {
                return Ok(true);
            }
        }
    }
}

/// UTF-16 with no byte-order mark shows in every other byte being zero.
fn unmarked_utf16(start: &[u8]) -> Option<&'static Encoding> {
    let (pairs, _) = start.as_chunks::<2>();
    let mostly = |zero: usize| {
        2 * pairs.iter().filter(|pair| pair[zero] == 0 && pair[1 - zero] != 0).count() > pairs.len()
    };
    [(1, UTF_16LE), (0, UTF_16BE)]
        .into_iter()
        .find(|(zero, _)| mostly(*zero))
        .map(|(_, encoding)| encoding)
}
