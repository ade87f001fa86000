//! The one decoder for input files: any common encoding and line ending in, UTF-8 with `\n` out.

use encoding_rs::{Encoding, UTF_8, UTF_16BE, UTF_16LE, WINDOWS_1252};

/// `None` if it is no text.
pub(crate) fn decode(bytes: &[u8]) -> Option<String> {
    let (encoding, mark) = Encoding::for_bom(bytes).unwrap_or_else(|| (guess(bytes), 0));
    let text = match encoding.decode_without_bom_handling_and_without_replacement(&bytes[mark..]) {
        None if encoding == UTF_8 => mixed(&bytes[mark..]).into(),
        text => text?,
    };
    (!text.contains('\0')).then(|| text.replace("\r\n", "\n").replace('\r', "\n"))
}

/// Every input is mostly ASCII, so UTF-16 shows as zeros in every second byte.
fn guess(bytes: &[u8]) -> &'static Encoding {
    let head = &bytes[..bytes.len().min(4096)];
    let mostly_zero =
        |offset| 4 * head.iter().skip(offset).step_by(2).filter(|&&byte| byte == 0).count() > head.len();
    if mostly_zero(1) {
        UTF_16LE
    } else if mostly_zero(0) {
        UTF_16BE
    } else if is_mostly_utf8(bytes) {
        UTF_8
    } else {
        WINDOWS_1252
    }
}

fn is_mostly_utf8(bytes: &[u8]) -> bool {
    let wide = |text: &str| text.chars().filter(|c| !c.is_ascii()).count() as i64;
    let votes = bytes.utf8_chunks().map(|chunk| wide(chunk.valid()) - chunk.invalid().len() as i64);
    str::from_utf8(bytes).is_ok() || votes.sum::<i64>() > 0
}

/// UTF-8 to which an editor has added some characters in Windows-1252.
fn mixed(bytes: &[u8]) -> String {
    let stray = |bytes| WINDOWS_1252.decode_without_bom_handling(bytes).0;
    bytes.utf8_chunks().flat_map(|chunk| [chunk.valid().into(), stray(chunk.invalid())]).collect()
}

/// Whether text looks as another code page does when it is read as Windows-1252.
pub fn is_garbled(text: &str) -> bool {
    let mut runs = text.split(|c| !('\u{80}'..='\u{ff}').contains(&c));
    runs.any(|run| run.chars().count() >= 5 || run.contains(char::is_control))
}

#[cfg(test)]
mod tests {
    use super::{decode, is_garbled};

    #[test]
    fn every_encoding_gives_the_same_text() {
        let saved = "Höhe\r\n1\r2\n";
        let utf16 = |text: &str, bytes: fn(u16) -> [u8; 2]| text.encode_utf16().flat_map(bytes).collect();
        let marked = format!("\u{feff}{saved}");
        let files: [Vec<u8>; 7] = [
            saved.into(),
            marked.clone().into(),
            b"H\xf6he\r\n1\r2\n".into(),
            utf16(saved, u16::to_le_bytes),
            utf16(saved, u16::to_be_bytes),
            utf16(&marked, u16::to_le_bytes),
            utf16(&marked, u16::to_be_bytes),
        ];
        for bytes in files {
            assert_eq!(decode(&bytes).as_deref(), Some("Höhe\n1\n2\n"), "{bytes:?}");
        }
    }

    #[test]
    fn a_stray_byte_spoils_nothing_else_and_other_code_pages_are_noticed() {
        assert_eq!(decode(b"Gr\xc3\xb6\xc3\x9fe \xb5m").as_deref(), Some("Größe µm"));
        assert!(is_garbled(&decode(b"\xe7\xe0\xf3\xf1\xe5\xed\xe5\xf6").unwrap()));
        assert!(!is_garbled("Größe") && !is_garbled("заусенец"));
    }

    #[test]
    fn a_spreadsheet_archive_is_not_text() {
        assert_eq!(decode(b"PK\x03\x04\x14\x00\x06\x00\x08\x00\x00\x00!\x00workbook.xml"), None);
    }
}
