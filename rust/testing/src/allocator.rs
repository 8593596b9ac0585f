//! Weighs a value by the memory that dropping it frees.

use std::alloc::{GlobalAlloc, Layout, System};
use std::cell::Cell;

thread_local!(static FREED: Cell<usize> = const { Cell::new(0) });

/// The system's allocator, which counts what each thread frees. With it,
/// [`check_conformance`](super::check_conformance) measures a strategy's memory, and need not trust
/// its `table_entries`. Put this in the test's file:
///
/// ```ignore
/// #[global_allocator]
/// static ALLOCATOR: vndn::testing::CountingAllocator = vndn::testing::CountingAllocator;
/// ```
pub struct CountingAllocator;

// SAFETY: every call goes on to the system's allocator unchanged.
unsafe impl GlobalAlloc for CountingAllocator {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        unsafe { System.alloc(layout) }
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        FREED.set(FREED.get().wrapping_add(layout.size()));
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// The bytes that dropping a value frees. That is 0 unless [`CountingAllocator`] is the global allocator.
pub fn weigh<T>(value: T) -> usize {
    let before = FREED.get();
    drop(value);
    FREED.get().wrapping_sub(before)
}
