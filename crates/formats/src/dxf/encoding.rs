//! Binary DXF, and the code page that a drawing's header names.

use std::io::Write;
use std::path::Path;

use encoding_rs::Encoding;

use crate::InputError;

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

/// A drawing as ASCII DXF, in UTF-8 if it names its code page. Any other file stays as it is.
pub(crate) fn to_ascii(file: &Path, mut bytes: Vec<u8>, limit: u64) -> Result<Vec<u8>, InputError> {
    if let Some(binary) = bytes.strip_prefix(SENTINEL) {
        bytes = transcribed(binary, limit as usize).map_err(|at| {
            let problem = format!("this binary DXF is damaged or cut short, at byte {}", SENTINEL.len() + at);
            InputError::new(file, problem, "save the drawing again")
        })?;
    }
    // Many programs write UTF-8 whatever the header says, and other text is hardly ever valid UTF-8 by chance.
    let named = str::from_utf8(&bytes).is_err().then(|| code_page(&bytes)).flatten();
    Ok(named
        .map(|encoding| encoding.decode_without_bom_handling(&bytes).0.into_owned().into_bytes())
        .unwrap_or(bytes))
}

/// That of `$DWGCODEPAGE`, for a version from before UTF-8.
fn code_page(bytes: &[u8]) -> Option<&'static Encoding> {
    let variable = |name: &[u8]| {
        let lines = bytes
            .split(|byte| b"\r\n".contains(byte))
            .map(<[u8]>::trim_ascii)
            .filter(|line| !line.is_empty());
        let value = lines.take_while(|line| *line != b"ENDSEC").skip_while(|line| *line != name).nth(2)?;
        Some(String::from_utf8_lossy(value).to_lowercase())
    };
    let name = variable(b"$DWGCODEPAGE")
        .filter(|_| variable(b"$ACADVER").is_none_or(|version| *version < *"ac1021"))?;
    let label = match name.trim_start_matches("ansi_").trim_start_matches("dos") {
        "932" => "shift_jis",
        "936" => "gbk",
        "949" | "ksc5601" => "euc-kr",
        "950" => "big5",
        "866" => "ibm866",
        number if number.parse::<u16>().is_ok() => &format!("windows-{number}"),
        other => other,
    };
    Encoding::for_label(label.as_bytes())
}

/// The pairs of a binary file, a line for each code and each value. It stops once that is past the `limit`. The
/// error is the offset of a pair that cannot be read.
fn transcribed(bytes: &[u8], limit: usize) -> Result<Vec<u8>, usize> {
    // Up to R12 a code has one byte. The first code is 0.
    let (is_wide, mut rest, mut text) = (bytes.get(1) == Some(&0), bytes, Vec::new());
    while !rest.is_empty() && text.len() <= limit && !text.ends_with(b"\n0\nEOF\n") {
        let at = bytes.len() - rest.len();
        pair(&mut rest, is_wide, &mut text).ok_or(at)?;
    }
    Ok(text)
}

fn take<const N: usize>(rest: &mut &[u8]) -> Option<[u8; N]> {
    rest.split_off(..N)?.try_into().ok()
}

/// Moves one code and its value into the text. The code tells the value's type.
fn pair(rest: &mut &[u8], is_wide: bool, text: &mut Vec<u8>) -> Option<()> {
    let code = match if is_wide { 255 } else { take::<1>(rest)?[0] } {
        255 => i16::from_le_bytes(take(rest)?),
        code => code.into(),
    };
    writeln!(text, "{code}").ok()?;
    match code {
        10..=59 | 110..=149 | 210..=239 | 460..=469 | 1010..=1059 => {
            write!(text, "{:?}", f64::from_le_bytes(take(rest)?)).ok()?
        }
        60..=79 | 170..=179 | 270..=289 | 370..=389 | 400..=409 | 1060..=1070 => {
            write!(text, "{}", i16::from_le_bytes(take(rest)?)).ok()?
        }
        90..=99 | 420..=429 | 440..=459 | 1071 => write!(text, "{}", i32::from_le_bytes(take(rest)?)).ok()?,
        160..=169 => write!(text, "{}", i64::from_le_bytes(take(rest)?)).ok()?,
        290..=299 => write!(text, "{}", take::<1>(rest)?[0]).ok()?,
        // A chunk of data, which nothing here reads.
        310..=319 | 1004 => {
            let [length] = take(rest)?;
            rest.split_off(..usize::from(length))?;
        }
        _ => {
            let value = rest.split_off(..=rest.iter().position(|&byte| byte == 0)?)?;
            text.extend(
                value[..value.len() - 1]
                    .iter()
                    .map(|&byte| if b"\r\n".contains(&byte) { b' ' } else { byte }),
            );
        }
    }
    text.push(b'\n');
    Some(())
}
