//! A hunt from Rust: `cargo run --example library -- pcs/cadical.pcs cadical -q`.

use knobhunt::{Hunt, Space};

fn main() -> Result<(), Box<dyn std::error::Error>> {
    let mut args = std::env::args().skip(1);
    let pcs = args.next().ok_or("usage: library PCS SOLVER [ARG...]")?;
    println!("{} parameters", Space::read(&pcs)?.parameters().count());

    let findings = Hunt::new(args).pcs(pcs).runs(500).run()?;
    for bug in &findings.bugs {
        let changes: Vec<String> = bug.changes.iter().map(|(name, value)| format!("{name}={value}")).collect();
        println!("{} {} with {}: {}", bug.id, bug.kind, changes.join(" "), bug.signature);
    }
    println!("{} bugs in {} runs; see {}", findings.bugs.len(), findings.runs, findings.folder.display());
    println!("verdict: {}", findings.verdict);
    for doubt in &findings.doubts {
        println!("  {}", doubt.text);
    }
    Ok(())
}
