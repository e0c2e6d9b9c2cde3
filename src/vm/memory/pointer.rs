//! A pointer is a number that names an object and a place in it.
//!
//! Each object has a window of addresses to itself, and lies in the middle of it. So a program can
//! convert pointers to integers, compare, subtract and align them, and convert them back. As in a
//! real process, every address is below 2⁴⁷, which leaves the high bits to tags and NaN boxes.
//!
//! | addresses from | window | for objects of up to |
//! | --- | --- | --- |
//! | 0 | none: these are mere numbers | |
//! | 2⁴⁰ | 1 MiB | 256 KiB |
//! | 2⁴⁶ | 2 GiB | 1 GiB |

#[derive(Clone, Copy, Debug, Default, PartialEq, Eq, Hash)]
pub struct Pointer(pub u64);

const FIRST_SMALL: u64 = 1 << 40;
pub const FIRST_LARGE: u64 = 1 << 46;
const END: u64 = 1 << 47;
/// Every object starts on a multiple of 2 to this, so an id need not hold those bits.
pub const ID_SHIFT: u32 = 19;
/// Small and large objects share one table. One entry in this many is kept for the large ones.
pub const SPACING: u64 = 8;

/// Which of the two sizes of window an object has.
#[derive(Clone, Copy, PartialEq, Eq)]
pub enum Class {
    Small,
    Large,
}

impl Class {
    pub fn of(size: u64) -> Self {
        if size <= 256 << 10 { Self::Small } else { Self::Large }
    }

    #[inline(always)]
    pub fn window_bits(self) -> u32 {
        match self {
            Self::Small => 20,
            Self::Large => 31,
        }
    }

    /// Where in its window an object starts.
    #[inline(always)]
    fn margin(self) -> u64 {
        match self {
            Self::Small => 1 << 19,
            Self::Large => 1 << 29,
        }
    }

    /// The start of the object in window number `count`. After the last comes the first again.
    #[inline(always)]
    fn start(self, count: u64) -> Pointer {
        let bits = self.window_bits();
        let window = match self {
            Self::Small => {
                let groups = ((FIRST_LARGE - FIRST_SMALL) >> bits) / SPACING;
                let group = count / (SPACING - 1) % groups;
                (FIRST_SMALL >> bits) + group * SPACING + count % (SPACING - 1) + 1
            }
            Self::Large => (FIRST_LARGE >> bits) + count % ((END - FIRST_LARGE) >> bits),
        };
        Pointer((window << bits) + self.margin())
    }
}

/// Hands the windows out in order. The compiler has one too, and so knows where static objects lie.
#[derive(Clone, Copy)]
pub struct Windows {
    /// For each class, the start of its next object, and whether all have been handed out before.
    next: [Pointer; 2],
    has_gone_round: [bool; 2],
}

impl Default for Windows {
    fn default() -> Self {
        Self {
            next: [Class::Small, Class::Large].map(|it| it.start(0)),
            has_gone_round: [false; 2],
        }
    }
}

impl Windows {
    /// After the last comes the first again.
    #[inline(always)]
    pub fn next(&mut self, size: u64) -> Pointer {
        let class = Class::of(size);
        let (given, width) = (self.next[class as usize], 1 << class.window_bits());
        let mut next = Pointer(given.0 + width);
        if class == Class::Small && next.is_left_out() {
            next.0 += width;
        }
        if next.0 >= if class == Class::Small { FIRST_LARGE } else { END } {
            next = class.start(0);
            self.has_gone_round[class as usize] = true;
        }
        self.next[class as usize] = next;
        given
    }

    /// Whether `pointer` is in a window that has been handed out.
    pub(in crate::vm) fn has_given(&self, pointer: Pointer) -> bool {
        let class = pointer.class();
        let is_early = pointer.window() < self.next[class as usize].window();
        pointer.id() != 0
            && !(class == Class::Small && pointer.is_left_out())
            && (is_early || self.has_gone_round[class as usize])
    }
}

impl Pointer {
    pub const NULL: Self = Self(0);

    /// The functions' objects are made first, in order.
    pub fn to_function(index: usize) -> Self {
        Class::Small.start(index as u64)
    }

    /// How many windows after the first function's that one is.
    pub(in crate::vm) fn function_window(index: usize) -> usize {
        ((Self::to_function(index).0 - Self::to_function(0).0) >> Class::Small.window_bits())
            as usize
    }

    #[inline(always)]
    pub(in crate::vm) fn to(id: u32) -> Self {
        Self(u64::from(id) << ID_SHIFT)
    }

    #[inline(always)]
    pub(in crate::vm) fn class(self) -> Class {
        if self.0 < FIRST_LARGE { Class::Small } else { Class::Large }
    }

    /// Whether a small window is one whose entry is kept for the large objects.
    #[inline(always)]
    fn is_left_out(self) -> bool {
        (self.0 >> Class::Small.window_bits()).is_multiple_of(SPACING)
    }

    /// The first address of its window.
    #[inline(always)]
    fn window(self) -> u64 {
        self.0 & u64::MAX << self.class().window_bits()
    }

    /// The same for all pointers into one object, and 0 for a mere number.
    #[inline(always)]
    pub fn id(self) -> u32 {
        match self.0 {
            FIRST_SMALL..END => ((self.window() + self.class().margin()) >> ID_SHIFT) as u32,
            _ => 0,
        }
    }

    /// Its low bits are its object's place in the table.
    #[inline(always)]
    pub(in crate::vm) fn key(self) -> usize {
        let small = self.0 >> Class::Small.window_bits();
        let large = (self.0 >> Class::Large.window_bits()) * SPACING;
        std::hint::select_unpredictable(self.class() == Class::Small, small, large) as usize
    }

    #[inline(always)]
    pub fn offset(self) -> i64 {
        self.0.wrapping_sub(Self::to(self.id()).0) as i64
    }

    /// Pointer arithmetic, unless it leaves the window.
    #[inline(always)]
    pub fn moved_nearby(self, bytes: i64) -> Option<Self> {
        let moved = Self(self.0.wrapping_add_signed(bytes));
        ((moved.0 ^ self.0) >> self.class().window_bits() == 0 || self.id() == 0).then_some(moved)
    }

    /// Pointer arithmetic. It stops at the window's edge, so it never arrives in another object.
    #[inline(always)]
    pub fn moved(self, bytes: i64) -> Self {
        let last = (1 << self.class().window_bits()) - 1;
        let edge = || Self(self.window() + if bytes < 0 { 0 } else { last });
        self.moved_nearby(bytes).unwrap_or_else(edge)
    }

    /// Whether arithmetic has stopped here, short of where it was going.
    pub(super) fn is_at_edge(self) -> bool {
        [-1, 1].into_iter().any(|step| self.moved_nearby(step).is_none())
    }

    pub fn plus(self, bytes: impl TryInto<i64>) -> Self {
        self.moved(bytes.try_into().unwrap_or(i64::MAX))
    }
}

#[cfg(test)]
mod tests {
    use super::{Class, Pointer, Windows};

    #[test]
    fn every_place_in_every_object_fits_in_47_bits_and_leads_back_to_it() {
        for (class, size) in [(Class::Small, 256 << 10), (Class::Large, 1 << 30)] {
            for count in (0..40).map(|bits| (1 << bits) - 1).chain(57_802_750..57_802_755) {
                let start = class.start(count);
                for offset in [-4096, 0, size] {
                    let place = start.moved(offset);
                    assert!(place.0 < 1 << 47);
                    assert_eq!((Pointer::to(place.id()), place.offset()), (start, offset));
                }
                assert_eq!(start.moved(i64::MAX).id(), start.id());
                assert_eq!(start.moved(i64::MIN).id(), start.id());
            }
        }
    }

    #[test]
    fn windows_come_in_the_order_of_their_numbers_and_then_again() {
        for (class, size, count) in [(Class::Small, 1, 57_802_752), (Class::Large, 1 << 20, 32_768)]
        {
            let mut windows = Windows { next: [class.start(count - 20); 2], ..Windows::default() };
            for number in count - 20..count + 20 {
                assert_eq!(windows.next(size), class.start(number));
            }
            assert!(windows.has_given(class.start(count - 1)));
        }
    }

    #[test]
    fn a_window_counts_as_given_from_when_it_is() {
        let mut windows = Windows::default();
        for size in [1, 1 << 20].repeat(30) {
            let before = windows;
            let pointer = windows.next(size);
            assert!(windows.has_given(pointer) && !before.has_given(pointer));
        }
    }
}
