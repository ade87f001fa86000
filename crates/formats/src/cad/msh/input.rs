//! The words and numbers of a Gmsh mesh file, whether it is text or binary.

/// What is wrong with a file, and what to do about it.
pub(super) type Fault = (String, &'static str);

const DAMAGED: &str = "export it again; it may have been cut short or edited";

/// How the numbers of most sections are written.
#[derive(Clone, Copy, PartialEq)]
pub(super) enum Coding {
    Text,
    /// With the bytes of a count.
    Binary {
        is_big_endian: bool,
        size: usize,
    },
}

pub(super) struct Input<'a> {
    rest: &'a [u8],
    pub coding: Coding,
    /// The name of the present one.
    pub section: String,
}

impl<'a> Input<'a> {
    pub fn new(bytes: &'a [u8]) -> Self {
        Self { rest: bytes, coding: Coding::Text, section: String::new() }
    }

    /// A fault of the present section.
    pub fn damaged(&self, how: &str) -> Fault {
        let how =
            if self.rest.trim_ascii().is_empty() { "ends too soon, so the file is truncated" } else { how };
        (format!("its section ${} {how}", self.section), DAMAGED)
    }

    /// The next word; empty at the end of the file.
    pub fn word(&mut self) -> &'a [u8] {
        let rest = self.rest.trim_ascii_start();
        let word;
        (word, self.rest) =
            rest.split_at(rest.iter().position(u8::is_ascii_whitespace).unwrap_or(rest.len()));
        word
    }

    /// The rest of the line.
    pub fn line(&mut self) -> &'a [u8] {
        let line;
        let end = self.rest.iter().position(|&byte| byte == b'\n').map_or(self.rest.len(), |end| end + 1);
        (line, self.rest) = self.rest.split_at(end);
        line.trim_ascii()
    }

    /// A number that is text in any file.
    pub fn written<T: std::str::FromStr>(&mut self) -> Result<T, Fault> {
        let number = str::from_utf8(self.word()).ok().and_then(|word| word.parse().ok());
        number.ok_or_else(|| self.damaged("has something else where a number belongs"))
    }

    /// The bits of a binary number.
    fn bits(&mut self, size: usize, is_big_endian: bool) -> Result<u64, Fault> {
        let Some((bytes, rest)) = self.rest.split_at_checked(size) else {
            self.rest = &[];
            return Err(self.damaged(""));
        };
        self.rest = rest;
        let join = |bits: u64, &byte: &u8| bits << 8 | u64::from(byte);
        Ok(if is_big_endian { bytes.iter().fold(0, join) } else { bytes.iter().rev().fold(0, join) })
    }

    /// What the format calls an `int`.
    pub fn int(&mut self) -> Result<i64, Fault> {
        match self.coding {
            Coding::Text => self.written(),
            Coding::Binary { is_big_endian, .. } => Ok((self.bits(4, is_big_endian)? as i32).into()),
        }
    }

    /// What it calls a `size_t`.
    pub fn size(&mut self) -> Result<u64, Fault> {
        match self.coding {
            Coding::Text => self.written(),
            Coding::Binary { is_big_endian, size } => self.bits(size, is_big_endian),
        }
    }

    pub fn real(&mut self) -> Result<f64, Fault> {
        match self.coding {
            Coding::Text => self.written(),
            Coding::Binary { is_big_endian, .. } => self.bits(8, is_big_endian).map(f64::from_bits),
        }
    }

    /// So many items. Nothing is set aside for them beforehand, since a count may be wrong.
    pub fn several<T>(
        &mut self,
        count: u64,
        read: fn(&mut Self) -> Result<T, Fault>,
    ) -> Result<Vec<T>, Fault> {
        (0..count).map(|_| read(self)).collect()
    }

    /// Goes past the end of the present section. Unless it `is_unread`, that must come next.
    pub fn close(&mut self, is_unread: bool) -> Result<(), Fault> {
        let end = format!("$End{}", self.section);
        if is_unread {
            let found = self.rest.windows(end.len()).position(|window| window == end.as_bytes());
            self.rest = &self.rest[found.unwrap_or(self.rest.len())..];
        }
        if self.word() == end.as_bytes() { Ok(()) } else { Err(self.damaged("holds more than it announces")) }
    }
}
