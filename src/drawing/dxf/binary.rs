//! Spells a binary DXF out as text, so that both kinds are read alike.

use dxf::ExpectedType;

use super::load::faulty;
use crate::base::diagnostic::Diagnostic;

const SENTINEL: &[u8] = b"AutoCAD Binary DXF\r\n\x1a\0";

pub(super) fn is_binary(bytes: &[u8]) -> bool {
    bytes.starts_with(SENTINEL)
}

/// The text is in the file's own code page. A file that is cut off gives the groups before the cut.
pub(super) fn as_text(bytes: &[u8]) -> Result<Vec<u8>, Diagnostic> {
    let rest = &bytes[SENTINEL.len()..];
    let (mut groups, mut text) = (
        Groups {
            rest,
            has_long_codes: rest.starts_with(&[0, 0]),
        },
        Vec::new(),
    );
    while let Some(code) = groups.code() {
        let kind = ExpectedType::new(code.into()).ok_or_else(|| {
            faulty(format!(
                "the DXF has the unknown group code {code} before byte {}",
                bytes.len() - groups.rest.len()
            ))
        })?;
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

struct Groups<'a> {
    rest: &'a [u8],
    /// Up to release 12, a code is one byte.
    has_long_codes: bool,
}

impl Groups<'_> {
    fn take<const N: usize>(&mut self) -> Option<[u8; N]> {
        self.rest.split_off(..N)?.try_into().ok()
    }

    fn code(&mut self) -> Option<i16> {
        match if self.has_long_codes {
            [u8::MAX]
        } else {
            self.take()?
        } {
            [u8::MAX] => self.take().map(i16::from_le_bytes),
            [code] => Some(code.into()),
        }
    }

    fn value(&mut self, kind: ExpectedType) -> Option<Vec<u8>> {
        let number = match kind {
            ExpectedType::Boolean if self.has_long_codes => {
                u8::from_le_bytes(self.take()?).to_string()
            }
            ExpectedType::Boolean | ExpectedType::Short => {
                i16::from_le_bytes(self.take()?).to_string()
            }
            ExpectedType::Integer => i32::from_le_bytes(self.take()?).to_string(),
            ExpectedType::Long => i64::from_le_bytes(self.take()?).to_string(),
            ExpectedType::Double => format!("{:?}", f64::from_le_bytes(self.take()?)),
            ExpectedType::Binary => {
                let [length] = self.take()?;
                self.rest
                    .split_off(..length.into())?
                    .iter()
                    .map(|byte| format!("{byte:02X}"))
                    .collect()
            }
            ExpectedType::Str => {
                let end = self.rest.iter().position(|byte| *byte == 0)?;
                let lines =
                    self.rest.split_off(..=end)?[..end].split(|byte| b"\r\n".contains(byte));
                return Some(lines.collect::<Vec<_>>().join(&b"^J"[..]));
            }
        };
        Some(number.into())
    }
}
