//! Reads the report of a sanitizer: what went wrong, and in which frames.

use super::message::{Message, normalized, tidy};
use super::trace::{Trace, file_name};
use crate::launch::crash_site::{CALLERS, is_runtime_function, recursing_function};
use crate::model::Site;
use crate::text::pattern;

/// One line of the stack.
struct Frame {
    /// None where the program has no symbols.
    function: Option<String>,
    /// `solver.cpp:12`, or without debug information `solver+0x51a0`.
    location: String,
}

pub(super) fn find(output: &str) -> Option<Trace> {
    report_with_stack(output).or_else(|| undefined_behaviour(output).map(Trace::certain))
}

/// The signature is the kind of error, and the first function of the stack that is the program's own.
fn report_with_stack(output: &str) -> Option<Trace> {
    let heading = pattern!(
        r"(?m)^.*(?:ERROR|WARNING): (?<sanitizer>\w+Sanitizer): (?<error>detected memory leaks|data race|attempting [\w-]+|[\w-]+).*"
    );
    let found = heading.captures(output)?;
    let mut signature = format!("{}: {}", &found["sanitizer"], &found["error"]);
    let own: Vec<Frame> = first_stack(&output[found.get(0)?.end()..]).filter(|frame| !frame.is_of_runtime()).collect();
    let is_overflow = &found["error"] == "stack-overflow";
    let recursing = if is_overflow { recursing_frame(&own) } else { None };
    let top = recursing.or(own.first());
    if let Some(function) = top.and_then(|frame| frame.function.as_ref()) {
        signature += &format!(" in {function}");
    }
    let message = Message { signature: tidy(&signature), line: found[0].into() };
    // The stack may run out at any line of a recursion.
    let Some(top) = top.filter(|top| top.function.is_none() || !is_overflow) else {
        return Some(Trace::certain(message));
    };
    let caller_count = if recursing.is_some() { 0 } else { CALLERS };
    let callers = own[1..].iter().take(caller_count).map(|frame| frame.name().into()).collect();
    let site = Site { instruction: top.location.clone(), callers };
    Some(Trace { place: Some(top.name().into()), site: Some(site), ..Trace::certain(message) })
}

fn recursing_frame(own: &[Frame]) -> Option<&Frame> {
    let names: Vec<String> = own.iter().map(|frame| frame.name().into()).collect();
    let name = recursing_function(&names)?;
    own.iter().find(|frame| frame.name() == name)
}

/// Later stacks say where the memory was allocated or freed.
fn first_stack(report: &str) -> impl Iterator<Item = Frame> {
    let numbered = pattern!(r"^\s*#\d+ +(?:0x[0-9a-f]+ +)?(?:in )?(.*)");
    let lines = report.lines().skip_while(|line| !numbered.is_match(line));
    lines.map_while(|line| Some(Frame::parse(&numbered.captures(line)?[1])))
}

impl Frame {
    /// From `void f<2>(int*) /src/a.cpp:3:7`, `f (/bin/solver+0x51a0)` or `(/bin/solver+0x51a0) (BuildId: 1f)`.
    fn parse(text: &str) -> Frame {
        let parts = pattern!(
            r"^(?<prototype>.*?) *(?:(?<source>\S+?:\d+)(?::\d+)?)? *(?:\((?<offset>[^()]+\+0x[0-9a-f]+)\))?(?: \(BuildId: \w+\))?\s*$"
        );
        let found = parts.captures(text).expect("every part may be empty");
        let prototype = &found["prototype"];
        let function = (!prototype.is_empty() && !prototype.starts_with("<null>")).then(|| function_name(prototype));
        let location = found.name("source").or(found.name("offset")).map(|location| file_name(location.as_str()));
        Frame { location: location.or(function).unwrap_or_default().into(), function: function.map(String::from) }
    }

    fn name(&self) -> &str {
        self.function.as_ref().unwrap_or(&self.location)
    }

    fn is_of_runtime(&self) -> bool {
        let library = pattern!(r"^(lib(c|m|stdc\+\+|[atl]san|ubsan|clang_rt)[-.]|[atml]san_|sanitizer_)");
        self.function.as_deref().is_some_and(is_runtime_function) || library.is_match(&self.location)
    }
}

/// `A::f<int, 2>` of `std::pair<int, int> A::f<int, 2>(int) const`. Only a template has its return type there.
fn function_name(prototype: &str) -> &str {
    // Names that have brackets or spaces of their own.
    let whole_word = pattern!(r"^(\(anonymous namespace\)|operator(\(\)| ?[<>=!+\-*/%^&|~\[\]]+ ?| \w+(\[\])?))");
    let mut start = 0;
    let mut depth = 0;
    let mut at = 0;
    while let Some(character) = prototype[at..].chars().next() {
        if let Some(word) = whole_word.find(&prototype[at..]) {
            at += word.len();
            continue;
        }
        match character {
            '<' | '{' => depth += 1,
            '>' | '}' => depth -= 1,
            '(' if depth == 0 => break,
            // Without parameters, what follows a space is the file.
            ' ' if depth == 0 && !prototype.contains('(') => break,
            ' ' if depth == 0 => start = at + 1,
            _ => {}
        }
        at += character.len_utf8();
    }
    &prototype[start..at]
}

fn undefined_behaviour(output: &str) -> Option<Message> {
    let found = pattern!(r"(?m)^(?<file>\S+?):(?<line>\d+)(?::\d+)?: runtime error: (?<error>.*)").captures(output)?;
    let place = format!("{}:{}", file_name(&found["file"]), &found["line"]);
    let signature = tidy(&format!("runtime error at {place}: {}", normalized(&found["error"])));
    Some(Message { signature, line: found[0].into() })
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn function_is_named_without_return_type_and_parameters() {
        for (prototype, name) in [
            ("main", "main"),
            ("void propagate<2>(int*)", "propagate<2>"),
            ("unsigned long const* A::f<int, 2>(int) const", "A::f<int, 2>"),
            ("std::pair<int, int> pick<void (*)(int)>(void (*)(int))", "pick<void (*)(int)>"),
            ("int (anonymous namespace)::step<true>()", "(anonymous namespace)::step<true>"),
            ("Less::operator()(int, int)", "Less::operator()"),
            ("bool operator< <Lit>(Lit, Lit)", "operator< <Lit>"),
            ("operator delete[](void*)", "operator delete[]"),
        ] {
            assert_eq!(function_name(prototype), name);
        }
    }

    #[test]
    fn overflow_of_the_stack_has_one_signature_wherever_in_the_recursion_it_comes() {
        let turns = " #1 0x2 in odd a.c:2\n #2 0x3 in even a.c:3\n".repeat(4);
        for top in ["odd", "even", "leaf"] {
            let report =
                format!("==1==ERROR: AddressSanitizer: stack-overflow on 0x0\n #0 0x1 in {top} a.c:1\n{turns}");
            assert_eq!(find(&report).unwrap().message.signature, "AddressSanitizer: stack-overflow in even");
        }
    }

    #[test]
    fn top_frames_are_the_programs_own_with_or_without_symbols() {
        let top_frames = |stack: &str| {
            let trace =
                find(&format!("==1==ERROR: AddressSanitizer: SEGV on 0x0\nWRITE\n{stack}\n\n #0 0x1 in g")).unwrap();
            let site = trace.site.unwrap();
            format!("{} | {} | {}", trace.message.signature, site.instruction, site.callers.join(" "))
        };
        assert_eq!(
            top_frames(
                " #0 0x1 in __asan_memcpy a.cc:2\n #1 0x2 in void f<2>(int*) /s/a.cpp:3:7\n #2 0x3 in main a.cpp:9"
            ),
            "AddressSanitizer: SEGV in f<2> | a.cpp:3 | main"
        );
        assert_eq!(
            top_frames(
                " #0 0x1  (/lib/libasan.so.8+0x47)\n #1 0x2  (/bin/s+0x11) (BuildId: 1f)\n #2 0x3  (/bin/s+0x22)"
            ),
            "AddressSanitizer: SEGV | s+0x11 | s+0x22"
        );
        assert_eq!(top_frames(" #0 work /s/a.c:4 (s+0x11)"), "AddressSanitizer: SEGV in work | a.c:4 | ");
    }
}
