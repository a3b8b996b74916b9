//! Walks the stack of a stopped thread, by the tables that compilers leave for exceptions.

use std::collections::HashMap;
use std::ffi::c_void;
use std::fs::File;
use std::os::unix::fs::FileExt;

use framehop::{CacheNative, FrameAddress, MayAllocateDuringUnwind, UnwindRegsNative, Unwinder as _, UnwinderNative};

use super::module::{Mapping, Module, mappings};
use crate::process::os::Pid;
use crate::process::stack::Frame;

/// A report shows about so many, and they hold several turns of an endless recursion.
const MAX_FRAMES: usize = 40;

pub struct Registers {
    instruction: u64,
    others: UnwindRegsNative,
}

impl Registers {
    pub fn of(thread: Pid) -> Option<Registers> {
        // SAFETY: all zeros are valid registers.
        let mut all: libc::user_regs_struct = unsafe { std::mem::zeroed() };
        let mut buffer = libc::iovec { iov_base: (&raw mut all).cast::<c_void>(), iov_len: size_of_val(&all) };
        // SAFETY: the kernel writes no more than the buffer's length.
        let result =
            unsafe { libc::ptrace(libc::PTRACE_GETREGSET, thread, libc::NT_PRSTATUS as usize, &raw mut buffer) };
        // A 32-bit program has fewer.
        (result == 0 && buffer.iov_len == size_of_val(&all)).then(|| Registers::from_all(&all))
    }

    #[cfg(target_arch = "x86_64")]
    fn from_all(all: &libc::user_regs_struct) -> Registers {
        Registers { instruction: all.rip, others: UnwindRegsNative::new(all.rip, all.rsp, all.rbp) }
    }

    #[cfg(target_arch = "aarch64")]
    fn from_all(all: &libc::user_regs_struct) -> Registers {
        Registers { instruction: all.pc, others: UnwindRegsNative::new(all.regs[30], all.sp, all.regs[29]) }
    }

    pub fn stack_pointer(&self) -> u64 {
        self.others.sp()
    }

    /// Undoes a call that has not run any instruction yet, and returns where it came from.
    #[cfg(target_arch = "x86_64")]
    fn undo_call(&mut self, memory: &File) -> Option<u64> {
        let caller = read_word(memory, self.others.sp())?;
        self.others.set_sp(self.others.sp() + size_of::<u64>() as u64);
        self.others.set_ip(caller);
        Some(caller)
    }

    #[cfg(target_arch = "aarch64")]
    fn undo_call(&mut self, _memory: &File) -> Option<u64> {
        Some(self.others.lr())
    }
}

fn read_word(memory: &File, address: u64) -> Option<u64> {
    let mut bytes = [0; size_of::<u64>()];
    memory.read_exact_at(&mut bytes, address).ok()?;
    Some(u64::from_ne_bytes(bytes))
}

/// The code of a process. A module is only read once a frame lies in it.
struct Code {
    mappings: Vec<Mapping>,
    /// By path.
    modules: HashMap<String, Module>,
    unwinder: UnwinderNative<Vec<u8>, MayAllocateDuringUnwind>,
}

impl Code {
    /// None for an address that is in no file.
    fn frame_at(&mut self, address: FrameAddress) -> Option<Frame> {
        let mapping = self.mappings.iter().find(|mapping| mapping.range.contains(&address.address_for_lookup()))?;
        if !self.modules.contains_key(&mapping.path) {
            let module = Module::read(mapping)?;
            self.unwinder.add_module(module.unwind_tables(&self.mappings)?);
            self.modules.insert(mapping.path.clone(), module);
        }
        Some(self.modules[&mapping.path].frame_at(address))
    }
}

/// The innermost first. None if there is not even one.
pub fn frames(thread: Pid, mut registers: Registers) -> Option<Vec<Frame>> {
    let memory = File::open(format!("/proc/{thread}/mem")).ok()?;
    let mut code = Code { mappings: mappings(thread)?, modules: HashMap::new(), unwinder: UnwinderNative::new() };
    let mut address = FrameAddress::from_instruction_pointer(registers.instruction);
    // After a call through a bad pointer, the place of the fault is that call.
    if code.frame_at(address).is_none() {
        address = FrameAddress::from_return_address(registers.undo_call(&memory)?)?;
    }
    let mut cache = CacheNative::new();
    let mut read_stack = |address| read_word(&memory, address).ok_or(());
    let mut frames = Vec::new();
    while frames.len() < MAX_FRAMES
        && let Some(frame) = code.frame_at(address)
    {
        frames.push(frame);
        let caller = code.unwinder.unwind_frame(address, &mut registers.others, &mut cache, &mut read_stack);
        let Some(caller) = caller.ok().flatten().and_then(FrameAddress::from_return_address) else { break };
        address = caller;
    }
    (!frames.is_empty()).then_some(frames)
}
