/// How a body is read.
#[derive(Debug, Clone, Copy, PartialEq, Eq, Hash)]
#[non_exhaustive]
pub enum ContentKind {
    /// JSON.
    Json,
    /// Other text.
    Text,
    /// Binary data.
    Bytes,
}

impl ContentKind {
    /// The kind for a content type: JSON if it contains `json`; text if there is none, or it has
    /// the word text, xml, html, javascript, css, csv or urlencoded; else bytes.
    pub fn of(content_type: Option<&str>) -> Self {
        const TEXT: [&str; 7] = [
            "text",
            "xml",
            "html",
            "javascript",
            "css",
            "csv",
            "urlencoded",
        ];
        let media_type = media_type(content_type.unwrap_or_default()).to_ascii_lowercase();
        let mut words = media_type.split(|c: char| !c.is_ascii_alphanumeric());
        if media_type.contains("json") {
            Self::Json
        } else if media_type.is_empty() || words.any(|word| TEXT.contains(&word)) {
            Self::Text
        } else {
            Self::Bytes
        }
    }
}

/// A content type without its parameters.
pub(crate) fn media_type(content_type: &str) -> &str {
    content_type.split(';').next().unwrap_or_default().trim()
}
