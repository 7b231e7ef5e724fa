//! Spells a binary DXF out as text, so that both kinds are read alike.

use dxf::ExpectedType;

use crate::base::diagnostic::Diagnostic;
use crate::drawing::dxf::fault::faulty;

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";
/// Where codes are one byte, this one says that a code of two bytes follows.
const LONG_CODE_FOLLOWS: u8 = 255;
/// How a DXF in text writes a line break within a value.
const LINE_BREAK: &[u8] = b"^J";

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(SENTINEL)
}

/// The text is in the file's own code page. A file that is cut off gives the groups before the cut.
pub(super) fn as_text(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let mut groups = Groups::new(&bytes[SENTINEL.len()..]);
    let mut text = Vec::new();
    while let Some(code) = groups.code() {
        let Some(kind) = ExpectedType::new(code.into()) else {
            let offset = bytes.len() - groups.rest.len();
            let message = format!("the DXF has the unknown group code {code} before byte {offset}");
            return Err(faulty(message));
        };
        let Some(value) = groups.value(kind) else {
            break;
        };
        text.extend([code.to_string().as_bytes(), b"\n", &value, b"\n"].concat());
        if code == 0 && value == b"EOF" {
            break;
        }
    }
    Ok(text)
}

/// Reads codes and values. Each method gives `None` where the file ends too soon.
struct Groups<'a> {
    rest: &'a [u8],
    /// Up to release 12, a code is one byte.
    has_long_codes: bool,
}

impl<'a> Groups<'a> {
    fn new(bytes: &'a [u8]) -> Self {
        // The first code is 0, which shows how long codes are.
        Self {
            rest: bytes,
            has_long_codes: bytes.starts_with(&[0, 0]),
        }
    }

    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    fn code(&mut self) -> Option<i16> {
        if !self.has_long_codes {
            let [code] = self.take()?;
            if code != LONG_CODE_FOLLOWS {
                return Some(code.into());
            }
        }
        self.take().map(i16::from_le_bytes)
    }

    fn value(&mut self, kind: ExpectedType) -> Option<Vec<u8>> {
        let spelt = match kind {
            ExpectedType::Boolean if self.has_long_codes => {
                u8::from_le_bytes(self.take()?).to_string()
            }
            ExpectedType::Boolean | ExpectedType::Short => {
                i16::from_le_bytes(self.take()?).to_string()
            }
            ExpectedType::Integer => i32::from_le_bytes(self.take()?).to_string(),
            ExpectedType::Long => i64::from_le_bytes(self.take()?).to_string(),
            ExpectedType::Double => format!("{:?}", f64::from_le_bytes(self.take()?)),
            ExpectedType::Binary => self.data_in_hex()?,
            ExpectedType::Str => return self.string(),
        };
        Some(spelt.into())
    }

    fn data_in_hex(&mut self) -> Option<String> {
        let [length] = self.take()?;
        let data = self.rest.split_off(..length.into())?;
        Some(data.iter().map(|byte| format!("{byte:02X}")).collect())
    }

    fn string(&mut self) -> Option<Vec<u8>> {
        let length = self.rest.iter().position(|byte| *byte == 0)?;
        let string = &self.rest.split_off(..=length)?[..length];
        let lines: Vec<&[u8]> = string.split(|byte| b"\r\n".contains(byte)).collect();
        Some(lines.join(LINE_BREAK))
    }
}
