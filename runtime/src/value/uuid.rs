use super::verbatim::verbatim;

verbatim! {
    /// A UUID. The `uuid` feature converts it to and from `uuid::Uuid`.
    Uuid, to_u128, "a UUID such as 123e4567-e89b-12d3-a456-426614174000"
}

impl Uuid {
    /// The UUID with these bits, in lower case with hyphens.
    pub fn from_u128(bits: u128) -> Self {
        let mut text = format!("{bits:032x}");
        for position in [20, 16, 12, 8] {
            text.insert(position, '-');
        }
        text.into()
    }

    /// The bits, if the text is a UUID: with or without hyphens, braces or `urn:uuid:`.
    pub fn to_u128(&self) -> Option<u128> {
        let text = self.as_str();
        let braced = text
            .strip_prefix('{')
            .and_then(|rest| rest.strip_suffix('}'));
        let text = braced
            .or_else(|| text.strip_prefix("urn:uuid:"))
            .unwrap_or(text);
        let groups = || text.split('-').map(str::len);
        if !groups().eq([8, 4, 4, 4, 12]) && !groups().eq([32]) {
            return None;
        }
        let mut digits = text.chars().filter(|&c| c != '-');
        digits.try_fold(0, |bits: u128, digit| {
            Some(bits << 4 | u128::from(digit.to_digit(16)?))
        })
    }
}

#[cfg(feature = "uuid")]
impl From<uuid::Uuid> for Uuid {
    fn from(uuid: uuid::Uuid) -> Self {
        Self::from_u128(uuid.as_u128())
    }
}

#[cfg(feature = "uuid")]
impl TryFrom<&Uuid> for uuid::Uuid {
    type Error = super::ParseError;

    fn try_from(uuid: &Uuid) -> Result<Self, Self::Error> {
        uuid.to_u128()
            .map(Self::from_u128)
            .ok_or_else(|| uuid.invalid())
    }
}
