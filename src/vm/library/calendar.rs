//! The Gregorian calendar, for every year that an `int` can count.

const SECONDS_PER_DAY: i64 = 86_400;
/// The calendar repeats after 400 years.
const DAYS_PER_CYCLE: i64 = 146_097;
/// The first of January 1970 was one.
const THURSDAY: i64 = 4;

/// The numbers of a `struct tm`, which need not be in their ranges.
#[derive(Clone, Copy, Default)]
pub struct Date {
    pub second: i64,
    pub minute: i64,
    pub hour: i64,
    /// From 1.
    pub day: i64,
    /// From 0, as are the day of the week and of the year.
    pub month: i64,
    /// In full.
    pub year: i64,
    pub weekday: i64,
    pub day_of_year: i64,
}

fn is_leap(year: i64) -> bool {
    year % 4 == 0 && (year % 100 != 0 || year % 400 == 0)
}

fn days_in(year: i64) -> i64 {
    365 + i64::from(is_leap(year))
}

/// From the start of 1970 to the start of `year`.
fn days_before_year(year: i64) -> i64 {
    let leap_years_up_to = |it: i64| it.div_euclid(4) - it.div_euclid(100) + it.div_euclid(400);
    365 * (year - 1970) + leap_years_up_to(year - 1) - leap_years_up_to(1969)
}

fn days_before_month(year: i64, month: i64) -> i64 {
    let lengths = [31, 28 + i64::from(is_leap(year)), 31, 30, 31, 30, 31, 31, 30, 31, 30];
    lengths.iter().take(month as usize).sum()
}

impl Date {
    /// The moment that is so many seconds after the start of 1970.
    pub fn at(seconds: i64) -> Self {
        let days = seconds.div_euclid(SECONDS_PER_DAY);
        let time = seconds.rem_euclid(SECONDS_PER_DAY);
        let guess = 1970 + (days * 400).div_euclid(DAYS_PER_CYCLE);
        let year =
            (guess - 1..=guess + 1).rfind(|&it| days_before_year(it) <= days).unwrap_or(guess);
        let day_of_year = days - days_before_year(year);
        let month = (0..12).rfind(|&it| days_before_month(year, it) <= day_of_year).unwrap_or(0);
        Self {
            second: time % 60,
            minute: time / 60 % 60,
            hour: time / 3600,
            day: day_of_year - days_before_month(year, month) + 1,
            month,
            year,
            weekday: (days + THURSDAY).rem_euclid(7),
            day_of_year,
        }
    }

    pub fn seconds(self) -> i64 {
        let year = self.year + self.month.div_euclid(12);
        let days = days_before_year(year) + days_before_month(year, self.month.rem_euclid(12));
        (days + self.day - 1) * SECONDS_PER_DAY + self.hour * 3600 + self.minute * 60 + self.second
    }

    /// The year and the week of ISO 8601, where a week belongs to the year that has its Thursday.
    pub fn iso_week(self) -> (i64, i64) {
        let thursday = self.day_of_year - (self.weekday + 6).rem_euclid(7) + 3;
        match thursday {
            ..0 => (self.year - 1, (thursday + days_in(self.year - 1)) / 7 + 1),
            _ if thursday >= days_in(self.year) => (self.year + 1, 1),
            _ => (self.year, thursday / 7 + 1),
        }
    }
}
