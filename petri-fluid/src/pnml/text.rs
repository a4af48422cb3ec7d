//! From a file's bytes to XML that is safe to parse.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE};

use super::PnmlError;

/// Decodes by the byte-order mark, else by the declared encoding, else as UTF-8.
pub(super) fn decode(bytes: &[u8]) -> Result<String, PnmlError> {
    let (encoding, mark) = match (Encoding::for_bom(bytes), bytes) {
        (Some(marked), _) => marked,
        (None, [1..=255, 0, ..]) => (UTF_16LE, 0),
        (None, [0, 1..=255, ..]) => (UTF_16BE, 0),
        (None, _) => (declared(bytes)?, 0),
    };
    let text = encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]);
    let text = text.ok_or_else(|| PnmlError::WrongEncoding { encoding: encoding.name().into() })?;
    // XML allows nothing before its declaration, but editors leave blank lines there. Moving
    // them behind it keeps the line numbers.
    let body = text.trim_start_matches(|c: char| c.is_whitespace() || c == '\u{feff}');
    let blank = "\n".repeat(text[..text.len() - body.len()].matches('\n').count());
    let split = match body.find("?>") {
        Some(end) if body.starts_with("<?xml") => end + 2,
        _ => 0,
    };
    Ok([&body[..split], &blank, &body[split..]].concat())
}

fn declared(bytes: &[u8]) -> Result<&'static Encoding, PnmlError> {
    let bytes = bytes.trim_ascii_start();
    let head = String::from_utf8_lossy(&bytes[..bytes.len().min(1024)]);
    let label = head
        .strip_prefix("<?xml")
        .and_then(|rest| rest.split_once("?>"))
        .and_then(|(declaration, _)| declaration.split_once("encoding"))
        .and_then(|(_, rest)| rest.split(['"', '\'']).nth(1));
    let Some(label) = label else {
        return Ok(UTF_8);
    };
    match Encoding::for_label_no_replacement(label.as_bytes()) {
        // A declaration that could be read byte by byte is not in UTF-16, whatever it says.
        Some(encoding) => Ok(encoding.output_encoding()),
        None => Err(PnmlError::UnknownEncoding { encoding: label.into() }),
    }
}

/// Refuses entities and deep nesting before the parser, which recurses, meets them.
pub(super) fn screen(xml: &str, max_depth: usize) -> Result<(), PnmlError> {
    // Anywhere, even in a comment, so that no odd quoting can hide one from this scan.
    if xml.contains("<!ENTITY") {
        return Err(PnmlError::Entities);
    }
    const SKIPPED: [(&str, &str); 3] = [("!--", "-->"), ("![CDATA[", "]]>"), ("?", "?>")];
    let (mut rest, mut depth) = (xml, 0_usize);
    while let Some((_, tag)) = rest.split_once('<') {
        let skipped =
            SKIPPED.iter().find_map(|(open, close)| Some((tag.strip_prefix(open)?, close)));
        if let Some((inside, close)) = skipped {
            rest = inside.split_once(close).map_or("", |(_, after)| after);
            continue;
        }
        let end = tag_end(tag);
        if tag.starts_with('/') {
            depth = depth.saturating_sub(1);
        } else if !tag.starts_with('!') && !tag[..end].ends_with('/') {
            depth += 1;
        }
        if depth > max_depth {
            return Err(PnmlError::TooDeep { limit: max_depth });
        }
        rest = &tag[end..];
    }
    Ok(())
}

/// Where the tag ends, or another begins inside it, as in a `DOCTYPE`.
fn tag_end(tag: &str) -> usize {
    let mut quote = None;
    let end = tag.bytes().position(|byte| {
        match (quote, byte) {
            (None, b'>') | (_, b'<') => return true,
            (None, b'"' | b'\'') => quote = Some(byte),
            (Some(open), _) if open == byte => quote = None,
            _ => {}
        }
        false
    });
    end.unwrap_or(tag.len())
}
