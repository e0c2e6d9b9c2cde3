//! The formats of `strftime`, in the "C" locale.

use super::calendar::Date;
use super::format::Format;
use super::io::MAX_OUTPUT;

const WEEKDAYS: &str = "Sunday Monday Tuesday Wednesday Thursday Friday Saturday";
const MONTHS: &str =
    "January February March April May June July August September October November December";

/// A `struct tm`.
pub struct Moment {
    pub date: Date,
    /// Seconds east of Greenwich.
    pub offset: i64,
    pub zone: String,
}

/// What a conversion stands for.
enum Field {
    Number {
        value: i64,
        width: usize,
        padding: char,
    },
    Text(String),
    /// Another format.
    Short(&'static str),
}

fn zeros(value: i64, width: usize) -> Field {
    Field::Number { value, width, padding: '0' }
}

fn spaces(value: i64) -> Field {
    Field::Number { value, width: 2, padding: ' ' }
}

fn name(names: &str, index: i64, most: usize) -> Field {
    let name = usize::try_from(index).ok().and_then(|index| names.split(' ').nth(index));
    Field::Text(name.unwrap_or("?").chars().take(most).collect())
}

impl Moment {
    fn field(&self, letter: u8) -> Option<Field> {
        let Date { second, minute, hour, day, month, year, weekday, day_of_year } = self.date;
        let text = |text: &str| Field::Text(text.to_owned());
        let on_dial = (hour + 11).rem_euclid(12) + 1;
        let since_monday = (weekday + 6).rem_euclid(7);
        let (iso_year, iso_week) = self.date.iso_week();
        Some(match letter {
            b'a' => name(WEEKDAYS, weekday, 3),
            b'A' => name(WEEKDAYS, weekday, usize::MAX),
            b'b' | b'h' => name(MONTHS, month, 3),
            b'B' => name(MONTHS, month, usize::MAX),
            b'c' => Field::Short("%a %b %e %H:%M:%S %Y"),
            b'C' => zeros(year.div_euclid(100), 1),
            b'd' => zeros(day, 2),
            b'D' | b'x' => Field::Short("%m/%d/%y"),
            b'e' => spaces(day),
            b'F' => Field::Short("%Y-%m-%d"),
            b'g' => zeros(iso_year.rem_euclid(100), 2),
            b'G' => zeros(iso_year, 1),
            b'H' => zeros(hour, 2),
            b'I' => zeros(on_dial, 2),
            b'j' => zeros(day_of_year + 1, 3),
            b'k' => spaces(hour),
            b'l' => spaces(on_dial),
            b'm' => zeros(month + 1, 2),
            b'M' => zeros(minute, 2),
            b'n' => text("\n"),
            b'p' => text(if hour > 11 { "PM" } else { "AM" }),
            b'P' => text(if hour > 11 { "pm" } else { "am" }),
            b'r' => Field::Short("%I:%M:%S %p"),
            b'R' => Field::Short("%H:%M"),
            b's' => text(&self.date.seconds().to_string()),
            b'S' => zeros(second, 2),
            b't' => text("\t"),
            b'T' | b'X' => Field::Short("%H:%M:%S"),
            b'u' => zeros(since_monday + 1, 1),
            b'U' => zeros((day_of_year - weekday + 7) / 7, 2),
            b'V' => zeros(iso_week, 2),
            b'w' => zeros(weekday, 1),
            b'W' => zeros((day_of_year - since_monday + 7) / 7, 2),
            b'y' => zeros(year.rem_euclid(100), 2),
            b'Y' => zeros(year, 1),
            b'z' => {
                let minutes = self.offset / 60;
                text(&format!("{:+05}", minutes / 60 * 100 + minutes % 60))
            }
            b'Z' => text(&self.zone),
            b'%' => text("%"),
            _ => return None,
        })
    }

    /// What is no conversion is copied, as in glibc.
    pub fn format(&self, format: &[u8]) -> Vec<u8> {
        let mut format = Format(format);
        let mut text = Vec::new();
        while let Some(byte) = format.next().filter(|_| text.len() <= MAX_OUTPUT) {
            let mut ahead = format;
            match (byte == b'%').then(|| self.conversion(&mut ahead)).flatten() {
                Some(piece) => {
                    text.extend(piece.bytes());
                    format = ahead;
                }
                None => text.push(byte),
            }
        }
        text
    }

    fn conversion(&self, format: &mut Format<'_>) -> Option<String> {
        let count = format.0.iter().take_while(|flag| b"_-0^#".contains(flag)).count();
        let flags = format.0.split_off(..count)?;
        let asked = format.number().unwrap_or(0).min(MAX_OUTPUT);
        // The "C" locale has no other eras or digits.
        let _ = format.take(b"E") || format.take(b"O");
        let letter = format.next()?;
        let filler = flags.iter().rfind(|flag| b"_-0".contains(flag));
        let (mut text, width, padding) = match self.field(letter)? {
            Field::Number { value, .. } if filler == Some(&b'-') => (value.to_string(), asked, ' '),
            Field::Number { value, width, padding } => {
                (value.to_string(), width.max(asked), padding)
            }
            Field::Text(text) => (text, asked, ' '),
            Field::Short(other) => {
                (String::from_utf8(self.format(other.as_bytes())).ok()?, asked, ' ')
            }
        };
        match letter {
            b'p' | b'Z' if flags.contains(&b'#') => text.make_ascii_lowercase(),
            b'a' | b'A' | b'b' | b'B' | b'h' if flags.contains(&b'#') => {
                text.make_ascii_uppercase()
            }
            _ if letter != b'P' && flags.contains(&b'^') => text.make_ascii_uppercase(),
            _ => {}
        }
        let padding = match filler {
            Some(b'0') => '0',
            Some(_) => ' ',
            None => padding,
        };
        let after_sign = usize::from(padding == '0' && text.starts_with('-'));
        text.insert_str(after_sign, &padding.to_string().repeat(width.saturating_sub(text.len())));
        Some(text)
    }
}
