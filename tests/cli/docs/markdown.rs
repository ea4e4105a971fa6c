//! Finds the code blocks of a page.

/// The text of each block that is fenced as `language`, in order.
pub fn code_blocks(page: &str, language: &str) -> Vec<String> {
    let mut blocks = Vec::new();
    let mut lines = page.lines();
    while let Some(line) = lines.next() {
        let Some(label) = line.trim().strip_prefix("```") else {
            continue;
        };
        let inside = lines.by_ref().take_while(|line| line.trim() != "```");
        let text: String = inside.map(|line| format!("{line}\n")).collect();
        if label.split_whitespace().next() == Some(language) {
            blocks.push(text);
        }
    }
    blocks
}
