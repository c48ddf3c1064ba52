//! Ends the program with a plain message when memory runs out, in place of an abort.

use std::alloc::{GlobalAlloc, Layout, System};
use std::sync::Mutex;

/// What the program is working on.
static SUBJECT: Mutex<String> = Mutex::new(String::new());

pub fn blame(subject: &std::path::Path) {
    let text = format!("{}: ", subject.display());
    if let Ok(mut subject) = SUBJECT.lock() {
        *subject = text;
    }
}

struct Plain;

#[global_allocator]
static ALLOCATOR: Plain = Plain;

// SAFETY: every call goes to the system's allocator unchanged.
unsafe impl GlobalAlloc for Plain {
    unsafe fn alloc(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.alloc(layout) })
    }

    unsafe fn alloc_zeroed(&self, layout: Layout) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.alloc_zeroed(layout) })
    }

    unsafe fn realloc(&self, pointer: *mut u8, layout: Layout, size: usize) -> *mut u8 {
        // SAFETY: the caller's promises are passed on.
        or_exit(unsafe { System.realloc(pointer, layout, size) })
    }

    unsafe fn dealloc(&self, pointer: *mut u8, layout: Layout) {
        // SAFETY: the caller's promises are passed on.
        unsafe { System.dealloc(pointer, layout) }
    }
}

/// Nothing here may allocate.
#[inline]
fn or_exit(memory: *mut u8) -> *mut u8 {
    if memory.is_null() {
        let subject = SUBJECT.try_lock();
        let cause = "out of memory: allow more, or use fewer --jobs or a shorter --look-ahead\n";
        for text in ["error: ", subject.as_ref().map_or("", |subject| subject), cause] {
            // SAFETY: the pointer and the length are those of `text`.
            unsafe { libc::write(libc::STDERR_FILENO, text.as_ptr().cast(), text.len()) };
        }
        // SAFETY: it has no preconditions. A draft that is left behind is cleared by the next run.
        unsafe { libc::_exit(1) }
    }
    memory
}
