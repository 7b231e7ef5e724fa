//! What a writer gives.

/// A program in some format.
pub(crate) struct Written {
    pub text: String,
    /// The file, if the format is no text.
    pub binary: Option<Vec<u8>>,
}

impl From<String> for Written {
    fn from(text: String) -> Self {
        Self { text, binary: None }
    }
}
