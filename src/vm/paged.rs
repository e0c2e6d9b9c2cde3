//! A flat array whose snapshots share the pages that did not change between them.

use std::ops::{Deref, Range};
use std::sync::Arc;

/// Small enough that a scattered write costs little, large enough that page tables stay short.
pub const PAGE_BYTES: usize = 4096;
/// A write of up to this many items need only mark the page that it starts in.
pub const SPILL: usize = 64;

/// Counts the pages that exist: each holds a clone of it.
#[derive(Clone, Default)]
pub struct Meter(Arc<()>);

impl Meter {
    pub fn is(&self, other: &Self) -> bool {
        Arc::ptr_eq(&self.0, &other.0)
    }

    pub fn bytes(&self) -> usize {
        Arc::strong_count(&self.0) * PAGE_BYTES
    }
}

struct Page<T> {
    items: Box<[T]>,
    _counted: Meter,
}

/// The contents of a [`Paged`] at one time.
#[derive(Clone, Default)]
pub struct Pages<T>(Vec<Arc<Page<T>>>);

impl<T> Pages<T> {
    /// The size of the page table, without the pages.
    pub fn table_bytes(&self) -> usize {
        size_of_val(&self.0[..])
    }
}

/// Its length is always a whole number of pages.
#[derive(Clone, Default)]
pub struct Paged<T> {
    items: Vec<T>,
    /// Whether each page may differ from the one in `saved`.
    dirty: Vec<bool>,
    saved: Pages<T>,
}

/// A [`Paged`] for native code, which marks the pages that it changes.
pub struct Raw<T> {
    pub items: *mut T,
    pub dirty: *mut bool,
}

impl<T> Deref for Paged<T> {
    type Target = [T];

    #[inline(always)]
    fn deref(&self) -> &[T] {
        &self.items
    }
}

impl<T: Copy + Default + PartialEq> Paged<T> {
    const PAGE: usize = PAGE_BYTES / size_of::<T>();

    /// Grows to at least `length` items. Gives `None` if the host has no memory for them.
    pub fn reach(&mut self, length: usize) -> Option<()> {
        if length > self.items.len() {
            let pages = length.div_ceil(Self::PAGE);
            let more = pages * Self::PAGE - self.items.len();
            self.items.try_reserve(more).or_else(|_| self.items.try_reserve_exact(more)).ok()?;
            self.resize(pages);
        }
        Some(())
    }

    /// Drops the pages that lie wholly past `length`.
    pub fn shorten(&mut self, length: usize) {
        self.resize(length.div_ceil(Self::PAGE).min(self.dirty.len()));
    }

    fn resize(&mut self, pages: usize) {
        self.items.resize(pages * Self::PAGE, T::default());
        self.dirty.resize(pages, true);
        self.saved.0.truncate(pages);
    }

    /// Items to be changed.
    #[inline]
    pub fn change(&mut self, range: Range<usize>) -> &mut [T] {
        match &mut self.dirty[range.start / Self::PAGE..range.end.div_ceil(Self::PAGE)] {
            // The usual case, which is not worth a call of `memset`.
            [only] => *only = true,
            pages => pages.fill(true),
        }
        &mut self.items[range]
    }

    #[inline(always)]
    pub fn change_one(&mut self, index: usize) -> &mut T {
        self.dirty[index / Self::PAGE] = true;
        &mut self.items[index]
    }

    /// Like `change`, for at most [`SPILL`] items. `find_spills` has to follow before a snapshot.
    #[inline(always)]
    pub fn change_few(&mut self, start: usize, count: usize) -> Option<&mut [T]> {
        *self.dirty.get_mut(start / Self::PAGE)? = true;
        self.items.get_mut(start..start + count)
    }

    /// Every item. The caller reports what it changed with `change` before the next snapshot.
    #[inline(always)]
    pub fn untracked(&mut self) -> &mut [T] {
        &mut self.items
    }

    #[inline(always)]
    pub fn raw(&mut self) -> Raw<T> {
        Raw { items: self.items.as_mut_ptr(), dirty: self.dirty.as_mut_ptr() }
    }

    /// Marks the pages that a short write has run on into.
    pub fn find_spills(&mut self) {
        for (index, page) in self.saved.0.iter().enumerate().skip(1).rev() {
            if self.dirty[index - 1] && !self.dirty[index] {
                self.dirty[index] =
                    self.items[index * Self::PAGE..][..SPILL] != page.items[..SPILL];
            }
        }
    }

    /// Roughly how many bytes the next snapshot will copy, its page table included.
    pub fn snapshot_cost(&self) -> usize {
        self.dirty.iter().filter(|dirty| **dirty).count() * PAGE_BYTES + self.dirty.len() * 64
    }

    pub fn snapshot(&mut self, meter: &Meter) -> Pages<T> {
        let saved = &mut self.saved.0;
        for (index, items) in self.items.chunks(Self::PAGE).enumerate() {
            if !std::mem::take(&mut self.dirty[index]) {
                continue;
            }
            // A large array is mostly one page over and over, until it is filled.
            let candidates = [saved.get(index), saved.get(index.wrapping_sub(1))];
            let page = match candidates.into_iter().flatten().find(|page| *page.items == *items) {
                Some(page) => page.clone(),
                None => Arc::new(Page { items: items.into(), _counted: meter.clone() }),
            };
            match saved.get_mut(index) {
                Some(earlier) => *earlier = page,
                None => saved.push(page),
            }
        }
        self.saved.clone()
    }

    pub fn restore(&mut self, pages: &Pages<T>) {
        self.resize(pages.0.len());
        let saved = &mut self.saved.0;
        for (index, (items, page)) in self.items.chunks_mut(Self::PAGE).zip(&pages.0).enumerate() {
            let dirty = std::mem::take(&mut self.dirty[index]);
            match saved.get_mut(index) {
                Some(earlier) if !dirty && Arc::ptr_eq(earlier, page) => continue,
                Some(earlier) => *earlier = page.clone(),
                None => saved.push(page.clone()),
            }
            items.copy_from_slice(&page.items);
        }
    }
}
