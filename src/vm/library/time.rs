//! `time.h`. Every clock stands at 0, and the time zone is UTC, so that runs repeat.

use super::calendar::Date;
use super::call::{Answer, Call, Owned};
use super::errno::Errno;
use super::io::Width;
use super::strftime::Moment;
use super::table::{Part, absent, in_c, native};
use super::wide;
use crate::lang::arith::{Bits, Scalar};
use crate::vm::memory::Pointer;
use crate::vm::outcome::Halt;

/// A `struct tm` is nine `int`s, and then these two.
const TM_GMTOFF: usize = 40;
const TM_ZONE: usize = 48;
const TM_SIZE: u64 = 56;
const TM_ISDST: usize = 32;
/// That of a `struct timespec` and of a `struct timeval`.
const INSTANT_SIZE: usize = 16;
const TIME_UTC: i64 = 1;
/// Room for `asctime` to spell any `int`s.
const TEXT_SIZE: u64 = 114;

/// The two names for the one zone, as offsets into the text that holds both.
#[derive(Clone, Copy)]
enum Zone {
    Gmt = 0,
    Utc = 4,
}

pub const PARTS: &[Part] = &[
    Part {
        header: "time.h",
        rows: &[
            native("time_t time(time_t *now)", |call| zero(call, 0, size_of::<i64>())),
            native("int clock_gettime(clockid_t clock, struct timespec *now)", |call| {
                zero(call, 1, INSTANT_SIZE)
            }),
            native("int timespec_get(struct timespec *now, int base)", |call| match call.int(1) {
                TIME_UTC => zero(call, 0, INSTANT_SIZE).map(|_| TIME_UTC.into()),
                _ => Ok(().into()),
            }),
            native(
                "clock_t clock(void);
                 void tzset(void);
                 int nanosleep(const struct timespec *out, struct timespec *nothing)",
                |_| Ok(().into()),
            ),
            native("double difftime(time_t n, time_t n2)", |call| {
                Ok(((i128::from(call.int(0)) - i128::from(call.int(1))) as f64).into())
            }),
            native(
                "struct tm *gmtime(const time_t *moment);
                 struct tm *gmtime_r(const time_t *moment, struct tm *date)",
                |call| break_down(call, Zone::Gmt),
            ),
            native(
                "struct tm *localtime(const time_t *moment);
                 struct tm *localtime_r(const time_t *moment, struct tm *date)",
                |call| break_down(call, Zone::Utc),
            ),
            native("time_t mktime(struct tm *loose_date)", |call| {
                // A date that claims to be in summer time is an hour ahead.
                let is_summer = call.load(Scalar::I32, call.pointer(0).plus(TM_ISDST))? as i64 > 0;
                normalise(call, Zone::Utc, if is_summer { 3600 } else { 0 })
            }),
            native("time_t timegm(struct tm *loose_date)", |call| normalise(call, Zone::Gmt, 0)),
            native(
                "char *asctime(const struct tm *date);
                 char *asctime_r(const struct tm *date, char *to)",
                |call| {
                    let date = load_date(call, call.pointer(0))?;
                    spell(call, date)
                },
            ),
            native(
                "char *ctime(const time_t *moment); char *ctime_r(const time_t *moment, char *to)",
                |call| {
                    let date = Date::at(call.load(Scalar::I64, call.pointer(0))? as i64);
                    match i32::try_from(date.year - 1900) {
                        Ok(_) => spell(call, date),
                        Err(_) => call.fail_with_null(Errno::Invalid),
                    }
                },
            ),
            native(
                "size_t strftime(char *to, size_t room, const char *time_format,
                     const struct tm *date)",
                |call| format(call, Width::Narrow),
            ),
            in_c("zone.c", "char *tzname[2]; long timezone; int daylight"),
            absent("reading a date", "char *strptime(const char *, const char *, struct tm *)"),
        ],
    },
    Part {
        header: "wchar.h",
        rows: &[native(
            "size_t wcsftime(wchar_t *wide_to, size_t size, const wchar_t *wide_time_format,
                 const struct tm *date)",
            |call| format(call, Width::Wide),
        )],
    },
    Part {
        header: "sys/time.h",
        rows: &[native("int gettimeofday(struct timeval *now, void *nothing)", |call| {
            zero(call, 0, INSTANT_SIZE)
        })],
    },
    Part {
        header: "unistd.h",
        rows: &[native("unsigned sleep(unsigned zero); int usleep(useconds_t zero)", |_| {
            Ok(().into())
        })],
    },
];

/// Puts the present moment where an argument points, if it does.
fn zero(call: &mut Call<'_>, index: usize, size: usize) -> Result<Answer, Halt> {
    if let Some(place) = call.optional(index) {
        call.write(place, &vec![0; size])?;
    }
    Ok(().into())
}

fn load_date(call: &mut Call<'_>, tm: Pointer) -> Result<Date, Halt> {
    let mut date = load_given_part(call, tm)?;
    date.weekday = field(call, tm, 6)?;
    date.day_of_year = field(call, tm, 7)?;
    Ok(date)
}

fn field(call: &mut Call<'_>, tm: Pointer, index: usize) -> Result<i64, Halt> {
    call.load(Scalar::I32, tm.plus(index * 4)).map(|bits| bits as i64)
}

/// The members that say which moment is meant. A program need not set the others for `mktime`.
fn load_given_part(call: &mut Call<'_>, tm: Pointer) -> Result<Date, Halt> {
    Ok(Date {
        second: field(call, tm, 0)?,
        minute: field(call, tm, 1)?,
        hour: field(call, tm, 2)?,
        day: field(call, tm, 3)?,
        month: field(call, tm, 4)?,
        year: field(call, tm, 5)? + 1900,
        ..Date::default()
    })
}

/// Says whether the year fits. If it does not, nothing is stored.
fn store_date(call: &mut Call<'_>, tm: Pointer, date: Date, zone: Zone) -> Result<bool, Halt> {
    let Date { second, minute, hour, day, month, year, weekday, day_of_year } = date;
    if i32::try_from(year - 1900).is_err() {
        return call.set_errno(Errno::Overflow).map(|()| false);
    }
    let fields = [second, minute, hour, day, month, year - 1900, weekday, day_of_year, 0];
    for (index, value) in fields.into_iter().enumerate() {
        call.store(Scalar::I32, tm.plus(index * 4), value as Bits)?;
    }
    call.store(Scalar::I64, tm.plus(TM_GMTOFF), 0)?;
    let names = call.owned(Owned::Zones, 8, |_| b"GMT\0UTC\0".to_vec())?;
    call.store_pointer(tm.plus(TM_ZONE), names.plus(zone as usize)).map(|()| true)
}

/// The second argument, or for a function that has none, the library's own object.
fn destination(call: &mut Call<'_>, own: Owned, size: u64) -> Result<Pointer, Halt> {
    match call.function.signature.parameters.len() {
        1 => call.owned(own, size, |_| Vec::new()),
        _ => Ok(call.pointer(1)),
    }
}

fn break_down(call: &mut Call<'_>, zone: Zone) -> Result<Answer, Halt> {
    let date = Date::at(call.load(Scalar::I64, call.pointer(0))? as i64);
    let tm = destination(call, Owned::BrokenDownTime, TM_SIZE)?;
    Ok(if store_date(call, tm, date, zone)? { tm } else { Pointer::NULL }.into())
}

fn normalise(call: &mut Call<'_>, zone: Zone, ahead: i64) -> Result<Answer, Halt> {
    let tm = call.pointer(0);
    let seconds = load_given_part(call, tm)?.seconds() - ahead;
    Ok(if store_date(call, tm, Date::at(seconds), zone)? { seconds } else { -1 }.into())
}

fn spell(call: &mut Call<'_>, date: Date) -> Result<Answer, Halt> {
    /// All that the reentrant forms are promised room for, the terminator included.
    const USUAL_SIZE: usize = 26;
    let text = Moment { date, offset: 0, zone: String::new() }.format(b"%c\n");
    let is_own = call.function.signature.parameters.len() == 1;
    if i32::try_from(date.year).is_err() || text.len() >= USUAL_SIZE && !is_own {
        return call.fail_with_null(Errno::Overflow);
    }
    let place = destination(call, Owned::TimeText, TEXT_SIZE)?;
    call.write_string(place, &text).map(|()| place.into())
}

fn format(call: &mut Call<'_>, characters: Width) -> Result<Answer, Halt> {
    let format = characters.string(call, 2)?;
    let tm = call.pointer(3);
    let mut moment = Moment { date: load_date(call, tm)?, offset: 0, zone: "UTC".to_owned() };
    // Most programs that fill in a date themselves leave these two out.
    if format.contains(&b'z') {
        moment.offset = call.load(Scalar::I64, tm.plus(TM_GMTOFF))? as i64;
    }
    if format.contains(&b'Z')
        && let zone @ Pointer(1..) = call.load_pointer(tm.plus(TM_ZONE))?
    {
        moment.zone = String::from_utf8_lossy(&call.prefix(zone, u64::MAX)?).into_owned();
    }
    let text = moment.format(&format);
    let count = characters.count(&text);
    match characters {
        _ if count as u64 >= call.size(1) => return Ok(().into()),
        Width::Narrow => call.write_string(call.pointer(0), &text)?,
        Width::Wide => {
            call.write_wide(call.pointer(0), wide::characters(&text).into_iter().chain([0]))?
        }
    }
    Ok(count.into())
}
