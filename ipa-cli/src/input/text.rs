//! From a file to text: the size limit, encodings and line ends.

use std::fs::File;
use std::io::{self, Read};
use std::path::Path;

use chardetng::{EncodingDetector, Iso2022JpDetection, Utf8Detection};
use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

const MEGABYTE: u64 = 1_000_000;

/// Formats that get mistaken for text, by their first bytes.
const NOT_TEXT: [(&[u8], &str); 7] = [
    (b"PK\x03\x04", "a workbook or a zip archive"),
    (b"\xd0\xcf\x11\xe0", "a workbook"),
    (b"\x1f\x8b", "compressed with gzip"),
    (b"\x28\xb5\x2f\xfd", "compressed with zstd"),
    (b"PAR1\x15", "a Parquet file"),
    (b"\xff\xfe\0\0", "in UTF-32"),
    (b"\0\0\xfe\xff", "in UTF-32"),
];

#[derive(Debug, thiserror::Error)]
pub(crate) enum TextError {
    #[error("cannot be read: {0}")]
    Io(#[from] io::Error),
    #[error("is larger than the limit of {0} MB")]
    TooLarge(u64),
    #[error("is {0}; save it as plain text in UTF-8")]
    NotText(&'static str),
    #[error("is not valid {encoding} at line {line}")]
    Malformed { encoding: &'static str, line: usize },
}

/// Decoded text whose lines all end in `\n`.
#[derive(Debug)]
pub(crate) struct Text {
    pub(crate) content: String,
    /// The code page, where the file does not mark it and it had to be inferred.
    pub(crate) inferred: Option<&'static Encoding>,
}

/// Reads a file of at most `megabytes`.
pub(crate) fn read(path: &Path, megabytes: u64) -> Result<Vec<u8>, TextError> {
    let limit = megabytes.saturating_mul(MEGABYTE);
    let file = File::open(path)?;
    let size = file.metadata()?.len();
    if size > limit {
        return Err(TextError::TooLarge(megabytes));
    }
    let mut bytes = Vec::with_capacity(size as usize);
    // A pipe reports no size, so the limit is enforced while reading too.
    file.take(limit.saturating_add(1)).read_to_end(&mut bytes)?;
    if bytes.len() as u64 > limit {
        return Err(TextError::TooLarge(megabytes));
    }
    Ok(bytes)
}

/// Decodes by the byte-order mark, or else by `stated`, or else by the bytes themselves.
pub(crate) fn decode(
    mut bytes: Vec<u8>,
    stated: Option<&'static Encoding>,
) -> Result<Text, TextError> {
    if let Some((_, format)) = NOT_TEXT.iter().find(|(mark, _)| bytes.starts_with(mark)) {
        return Err(TextError::NotText(format));
    }
    let marked = Encoding::for_bom(&bytes).map(|(encoding, length)| {
        bytes.drain(..length);
        encoding
    });
    let known = marked
        .or(stated)
        .or_else(|| unmarked_utf16(&bytes))
        .or_else(|| str::from_utf8(&bytes).is_ok().then_some(UTF_8));
    let encoding = known.unwrap_or_else(|| infer_code_page(&bytes));
    let mut content = unify_line_ends(convert(bytes, encoding)?);
    // Windows' `copy` ends the files that it joins with Ctrl-Z.
    content.truncate(content.trim_end_matches('\u{1a}').len());
    Ok(Text { content, inferred: known.is_none().then_some(encoding) })
}

/// The line, counted from 1, on which the byte at `offset` stands.
pub(crate) fn line_at(text: &str, offset: usize) -> usize {
    1 + line_ends(&text.as_bytes()[..offset.min(text.len())])
}

pub(crate) fn line_ends(bytes: &[u8]) -> usize {
    bytes.iter().filter(|&&byte| byte == b'\n').count()
}

/// Mostly ASCII text in UTF-16 has a zero in every other byte.
fn unmarked_utf16(bytes: &[u8]) -> Option<&'static Encoding> {
    let pairs = || bytes.chunks_exact(2).take(256);
    let mostly_zero = |side: usize| 2 * pairs().filter(|p| p[side] == 0).count() > pairs().len();
    match (mostly_zero(0), mostly_zero(1)) {
        (true, false) => Some(UTF_16BE),
        (false, true) => Some(UTF_16LE),
        _ => None,
    }
}

fn infer_code_page(bytes: &[u8]) -> &'static Encoding {
    // The detector is slow, and a megabyte from the first doubtful line tells it enough.
    let ascii = &bytes[..Encoding::ascii_valid_up_to(bytes)];
    let start = ascii.iter().rposition(|&byte| byte == b'\n').unwrap_or(0);
    let end = bytes.len().min(ascii.len() + MEGABYTE as usize);
    let mut detector = EncodingDetector::new(Iso2022JpDetection::Deny);
    detector.feed(&bytes[start..end], end == bytes.len());
    detector.guess(None, Utf8Detection::Deny)
}

fn convert(bytes: Vec<u8>, encoding: &'static Encoding) -> Result<String, TextError> {
    let bytes = if encoding == UTF_8 {
        match String::from_utf8(bytes) {
            Ok(text) => return Ok(text),
            Err(error) => error.into_bytes(),
        }
    } else {
        bytes
    };
    let (text, malformed) = encoding.decode_without_bom_handling(&bytes);
    if malformed {
        let offset = text.find(char::REPLACEMENT_CHARACTER).unwrap_or(0);
        return Err(TextError::Malformed {
            encoding: encoding.name(),
            line: line_at(&text, offset),
        });
    }
    Ok(text.into_owned())
}

/// Works in place, since a log can be most of the memory in use.
fn unify_line_ends(text: String) -> String {
    if !text.contains('\r') {
        return text;
    }
    let mut bytes = text.into_bytes();
    let mut after_return = false;
    bytes.retain_mut(|byte| {
        let second_half = after_return && *byte == b'\n';
        after_return = *byte == b'\r';
        if after_return {
            *byte = b'\n';
        }
        !second_half
    });
    String::from_utf8(bytes).expect("only ASCII bytes were changed")
}

#[cfg(test)]
mod tests {
    use super::*;

    const SAMPLE: &str = "durée,coût\n1,2\n";

    fn content(bytes: impl Into<Vec<u8>>) -> String {
        decode(bytes.into(), None).unwrap().content
    }

    #[test]
    fn unicode_reads_alike_with_or_without_a_mark() {
        for text in [SAMPLE.to_owned(), format!("\u{feff}{SAMPLE}")] {
            let units = || text.encode_utf16();
            let little: Vec<_> = units().flat_map(u16::to_le_bytes).collect();
            let big: Vec<_> = units().flat_map(u16::to_be_bytes).collect();
            assert_eq!(content(little), SAMPLE);
            assert_eq!(content(big), SAMPLE);
            assert_eq!(content(text), SAMPLE);
        }
    }

    #[test]
    fn an_inferred_code_page_is_reported() {
        let bytes = encoding_rs::WINDOWS_1252.encode(SAMPLE).0.into_owned();
        let text = decode(bytes, None).unwrap();
        assert_eq!(text.content, SAMPLE);
        assert_eq!(text.inferred, Some(encoding_rs::WINDOWS_1252));
    }

    #[test]
    fn every_kind_of_line_end_counts_once() {
        assert_eq!(content("a\r\nb\rc\n\r\nd"), "a\nb\nc\n\nd");
    }

    #[test]
    fn a_closing_control_z_is_no_text() {
        assert_eq!(content("a\r\n\u{1a}"), "a\n");
    }

    #[test]
    fn bytes_that_contradict_the_mark_are_refused_with_their_line() {
        let error = decode(b"\xef\xbb\xbfa\nb\xe9\n".to_vec(), None).unwrap_err();
        assert_eq!(error.to_string(), "is not valid UTF-8 at line 2");
    }

    #[test]
    fn a_file_past_the_limit_is_refused() {
        let file = tempfile::NamedTempFile::new().unwrap();
        file.as_file().set_len(MEGABYTE + 1).unwrap();
        assert!(matches!(read(file.path(), 1), Err(TextError::TooLarge(1))));
        assert!(read(file.path(), 2).is_ok());
    }
}
