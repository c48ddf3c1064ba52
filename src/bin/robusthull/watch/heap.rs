//! Keeps glibc from holding on to freed memory, which would add about 400 kB with each dropout.

/// Each connection and each clip has new threads, which would otherwise get heaps of their own.
pub fn share() {
    #[cfg(target_env = "gnu")]
    // SAFETY: this only sets a number that the allocator reads when a new thread first allocates.
    unsafe {
        libc::mallopt(libc::M_ARENA_MAX, 1);
    }
}

/// Gives back the free pages between the blocks that are in use.
pub fn trim() {
    #[cfg(target_env = "gnu")]
    // SAFETY: this takes the allocator's own locks, and touches no block that is in use.
    unsafe {
        libc::malloc_trim(0);
    }
}
