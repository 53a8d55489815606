//! Unicode blocks, by the names that `\p{IsName}` gives them.

use std::sync::LazyLock;

use hashbrown::HashMap;
use unicode_blocks::find_unicode_block;

/// The first and the last character of a block.
pub(super) fn find(name: &str) -> Option<(char, char)> {
    static BLOCKS: LazyLock<HashMap<String, (char, char)>> = LazyLock::new(|| {
        // The crate has no list of its blocks, but each begins at a multiple of 16.
        let starts = (0..=u32::from(char::MAX)).step_by(16).filter_map(char::from_u32);
        let named = starts.filter_map(|start| {
            let block = find_unicode_block(start).filter(|b| b.start() == u32::from(start))?;
            Some((block.name().replace(' ', ""), (start, char::from_u32(block.end())?)))
        });
        named.collect()
    });
    // Unicode has renamed these since XML Schema 1.0.
    let name = match name {
        "Greek" => "GreekandCoptic",
        "CombiningMarksforSymbols" => "CombiningDiacriticalMarksforSymbols",
        "PrivateUse" => "PrivateUseArea",
        _ => name,
    };
    BLOCKS.get(name).copied()
}
