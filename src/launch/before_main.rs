//! Lets any program that links this library serve as its own keeper and worker.
//!
//! The loader calls this before `main`, so there is no helper binary to install and no call to remember.

use crate::{domain, process};

#[used]
#[cfg_attr(target_vendor = "apple", unsafe(link_section = "__DATA,__mod_init_func"))]
#[cfg_attr(not(target_vendor = "apple"), unsafe(link_section = ".init_array"))]
static BEFORE_MAIN: extern "C" fn() = before_main;

extern "C" fn before_main() {
    // SAFETY: before `main` there is no other thread.
    unsafe { process::take_over(domain::work) }
}
