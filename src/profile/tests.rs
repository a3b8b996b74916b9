use std::collections::BTreeSet;

use super::{FILES, profiles};

#[test]
fn every_file_in_the_folder_is_embedded() {
    let entries = std::fs::read_dir(concat!(env!("CARGO_MANIFEST_DIR"), "/profiles")).unwrap();
    let present: BTreeSet<String> = entries.map(|entry| entry.unwrap().file_name().into_string().unwrap()).collect();
    assert_eq!(present, FILES.map(|(name, _)| name.to_owned()).into());
}

#[test]
fn messages_name_only_groups_of_their_patterns() {
    assert!(!profiles().assertions.is_empty());
    for format in &profiles().assertions {
        assert_eq!(format.unknown_names(), [""; 0]);
    }
}

#[test]
fn comment_loses_its_prefix() {
    assert_eq!(profiles().comment_text("c version 1.0"), Some("version 1.0"));
    assert_eq!(profiles().comment_text("cannot start"), None);
}
