use crate::sandbox::{Ran, SWITCHES, Sandbox, UNSATISFIABLE, number, switches, text};

/// A hunt whose names, paths and output are all hostile to some format.
fn hostile() -> Sandbox {
    let solver = r#"case "$*" in *--@1:x=1*) printf 'fatal error: <script>document.title="owned"</script> $(touch owned) ``` \033[2J\377\n' >&2; exit 3 ;; esac; [ "$n" -gt 60 ] && kill -SEGV $$; exit 0"#;
    let sandbox = Sandbox::new();
    sandbox.file("s.pcs", "@1:x {0, 1} [0]\nn [0, 100] [5]i").file("=it's \"é\".txt", "line\n");
    sandbox.file("solver.sh", format!("for word; do case $word in --n=*) n=${{word#--n=}}; esac; done\n{solver}"));
    let ran = sandbox.run(r#"hunt --domain plain --pcs s.pcs --instances "=it's \"é\".txt" --runs 300 --seed 1 --out out -- sh solver.sh"#).exits(1);
    assert!(!ran.stdout.contains('\x1b') && !ran.stderr.contains('\x1b'));
    sandbox
}

#[test]
fn text_stays_text_in_csv_xml_and_scripts() {
    let sandbox = hostile();
    let check = r#"
import csv, xml.etree.ElementTree as xml
rows = list(csv.DictReader(open("out/bugs.csv", encoding="utf-8-sig")))
assert sorted(row["config"] for row in rows) == ["'@1:x=1", "n=61"] and rows[0]["instance"] == "'=it's \"é\".txt"
assert not any(cell.startswith(("=", "+", "-", "@")) for row in rows for cell in row.values())
assert len(xml.parse("out/junit.xml").findall(".//failure")) == 2"#;
    sandbox.file("check.py", check).shell("python3 check.py").exits(0);
    let bug = sandbox.bugs().into_iter().find(|bug| bug["config"].get("@1:x").is_some()).unwrap();
    sandbox.shell(&format!("sh out/bugs/{}/repro.sh", text(&bug["id"]))).exits(3);
    assert!(!sandbox.path("owned").exists());
}

/// Prints the page as it is after this script, in a narrow window.
fn in_chromium(sandbox: &Sandbox, probe: &str) -> Ran {
    sandbox.file("page.html", sandbox.read("out/report.html") + probe);
    let flags = "--headless --disable-gpu --disable-quic --no-first-run --disable-background-networking --disable-component-update --disable-sync --user-data-dir=profile";
    let ran = sandbox.shell(&format!(r#"chromium {flags} $([ "$(id -u)" = 0 ] && echo --no-sandbox) --window-size=390,800 --dump-dom "file://$PWD/page.html""#));
    ran.exits(0)
}

/// The values in the page's table under this heading.
fn values_that_go_with(sandbox: &Sandbox, what: &str) -> Vec<String> {
    let page = sandbox.read("out/report.html");
    let section = page.split(&format!("go with {what}")).nth(1).unwrap().split("</section>").next().unwrap();
    let plain = section.replace("<span>", "").replace("</span>", "");
    let cells = plain.split(r#"<code class="words">"#).skip(1);
    let mut values: Vec<String> = cells.map(|cell| cell.split('<').next().unwrap().into()).collect();
    values.sort();
    values
}

#[test]
fn page_names_culprits_and_not_their_parents() {
    let conditions = "bad | mode in {on}\nslow | engine in {new}\n";
    let space = "mode {off, on} [off]\nbad {0, 1} [0]\nengine {old, new} [old]\nslow {0, 1} [0]\n";
    let solver = r#"[ "$bad$s0" = 11 ] && fail x; [ "$slow" = 1 ] && kill -XCPU $$; exit 0"#;
    let sandbox = Sandbox::with(&format!("{space}{}{conditions}", switches(20)), solver);
    sandbox.hunt_plain("--jobs 1 --runs 300").exits(1);
    assert_eq!(values_that_go_with(&sandbox, "failures"), ["bad=1", "s0=1"]);
    assert_eq!(values_that_go_with(&sandbox, "timeouts"), ["slow=1"]);
}

#[test]
fn page_names_the_values_of_a_hang_and_not_those_that_came_with_them() {
    let solver = r#"[ "$s1$s2" = 11 ] && exec sleep 60; echo s UNSATISFIABLE; exit 20"#;
    let sandbox = Sandbox::with(&switches(20), solver);
    sandbox.file("f.cnf", UNSATISFIABLE);
    sandbox.hunt("--pcs s.pcs --instances f.cnf --jobs 1 --cutoff 2 --runs 300 --reduce-share 0 -- ./solver").exits(1);
    assert_eq!(values_that_go_with(&sandbox, "timeouts"), ["s1=1", "s2=1"]);
}

#[test]
fn people_see_the_real_message_and_a_page_that_fits_a_phone() {
    let space = "size [0, 12] [1]i\nsome-rather-long-name {0, 1} [0]\nanother-rather-long-name {0, 1} [0]\n";
    let solver = r#"[ "$size" -le 8 ] || { echo "error: option --size cannot be larger than 8" >&2; exit 1; }"#;
    let sandbox = Sandbox::with(space, solver);
    let message = "error: option --size cannot be larger than 8";
    let ran = sandbox.hunt_plain("--jobs 1 --runs 60").exits(1).says(&format!("refuses: {message}"));
    assert!(!(ran.stdout + &ran.stderr).contains("than N"));
    assert_eq!(sandbox.bugs()[0]["signature"], "error: option --size cannot be larger than N");
    for file in ["report.html", "bugs/b001/report.md", "bugs/b001/repro.sh"] {
        let content = sandbox.read(&format!("out/{file}"));
        assert!(content.contains(message) && !content.contains("than N"), "{file}");
    }
    let probe = r##"<script>
document.querySelector("details").open = true;
const middle = element => { const box = element.getBoundingClientRect(); return box.left + box.width / 2; };
const isUnder = (label, tick) => Math.abs(middle(label) - middle(tick)) < 1;
const ticks = [...document.querySelectorAll(".tick")], command = document.querySelector("pre.words");
const isWhole = word => word.offsetHeight < 25;
command.style.width = "260px";
document.body.dataset.seen = [
  isUnder(document.querySelector(".label"), document.querySelector(".default")),
  ticks.length > 1 && ticks.every(tick => isUnder(tick.lastChild, tick.firstChild)),
  [...command.children].every(isWhole),
  command.innerText,
].join(" ");
</script>"##;
    let command = sandbox.bugs()[0]["command"].as_array().unwrap().iter().map(text).collect::<Vec<_>>().join(" ");
    in_chromium(&sandbox, probe).says(&format!(r#"data-seen="true true true {command}""#));
}

#[test]
fn page_works_offline_in_chromium_and_sorts() {
    let sandbox = hostile();
    let probe = r##"<script>
const order = () => [...document.querySelectorAll("#bugs tbody tr")].map(row => row.id).join();
const heading = document.querySelector("#bugs th");
heading.click(); const up = order(); heading.click();
document.querySelectorAll("details").forEach(details => details.open = true);
document.body.dataset.seen = [up, order(), document.title, document.documentElement.scrollWidth <= innerWidth, performance.getEntriesByType("resource").length].join(" ");
</script>"##;
    in_chromium(&sandbox, probe)
        .says(r#"data-seen="b001,b002 b002,b001 knobhunt: 2 bugs in solver.sh true 0""#)
        .says("not safe to tune")
        .says("n in [61, 100]");
}

#[test]
fn exports_derive_from_the_journal_alone() {
    let sandbox = hostile();
    let files = [
        "summary.json",
        "bugs.csv",
        "repaired.pcs",
        "report.html",
        "junit.xml",
        "bugs/b001/report.md",
        "bugs/b001/input.txt",
    ];
    let before = files.map(|name| sandbox.read(&format!("out/{name}")));
    sandbox.shell("mv out/journal.jsonl . && rm -r out && mkdir out && mv journal.jsonl out").exits(0);
    sandbox.run("report out").exits(1);
    assert_eq!(files.map(|name| sandbox.read(&format!("out/{name}"))), before);
}

#[test]
fn hunts_of_one_space_merge() {
    let sandbox =
        Sandbox::with(SWITCHES, r#"[ "$p1" = 1 ] && fail both; [ "$p2" = 1 ] && fail "$(cat which)"; exit 0"#);
    for name in ["a", "b"] {
        sandbox.file("which", name).run(&format!("hunt --domain plain --pcs s.pcs --out {name} -- ./solver")).exits(1);
    }
    sandbox.run("report a b --out out").exits(1);
    assert_eq!(sandbox.findings(), ["crash p1=1", "crash p2=1", "crash p2=1"]);
    assert!(number(&sandbox.summary()["runs"]["search"]) > 16.0);
    sandbox.run("replay out").exits(1).says("changed");
    sandbox.run("report a --out b").exits(2).says("already holds a hunt");
    sandbox.file("s.pcs", "p1 {0, 1} [0]").run("hunt --domain plain --pcs s.pcs --out c -- ./solver").exits(1);
    sandbox.run("report a c").exits(2).says("`p2` is gone");
}

/// tests/stored/N holds what a hunt left in format N.
#[test]
fn every_stored_format_still_opens() {
    for version in std::fs::read_dir(format!("{}/tests/stored", crate::sandbox::ROOT)).unwrap() {
        let sandbox = Sandbox::new();
        sandbox.shell(&format!("cp -r '{}'/. .", version.unwrap().path().display())).exits(0);
        sandbox.shell(r#"sed -i "s|@FOLDER@|$PWD|g" out/journal.jsonl bug/bug.json"#).exits(0);
        sandbox.run("report out").exits(1);
        assert_eq!(sandbox.findings(), ["crash a=1 n=8", "wrong-unsat b=y"]);
        assert_eq!(
            sandbox.summary()["unconfirmed"].as_array().unwrap().len(),
            usize::from(sandbox.read("solver.sh").contains("once"))
        );
        sandbox.run("replay bug -- sh solver.sh").exits(1).says("still there");
        sandbox.run("hunt scenario.toml --out out --resume --runs 400").exits(1).says("2 bugs in 400 runs");
    }
}

#[test]
fn other_minimal_configurations_have_no_superset() {
    let sandbox = Sandbox::with(SWITCHES, r#"[ "$p1" = 1 ] || [ "$p4" = 1 ] && fail same; true"#);
    sandbox.hunt_plain("--runs 300").exits(1);
    // As if `p1` had needed `p3` beside it on some other instance.
    let journal = sandbox.read("out/journal.jsonl");
    let with_superset =
        journal.replace(r#""other_configs":["#, r#""other_configs":[{"p1":"1","p3":"1"},"#).replace("},]", "}]");
    sandbox.file("out/journal.jsonl", with_superset).run("report out");
    assert!(sandbox.read("out/bugs/b001/bug.json").contains("\"p3\": \"1\""));
    let bug = &sandbox.bugs()[0];
    let mut configs: Vec<String> =
        bug["other_configs"].as_array().unwrap().iter().map(|config| config.to_string()).collect();
    configs.push(bug["config"].to_string());
    configs.sort();
    assert_eq!(configs, [r#"{"p1":"1"}"#, r#"{"p4":"1"}"#]);
    assert!(!sandbox.read("out/bugs/b001/report.md").contains("p1=1 p3=1"));
}
