//! The tables in a page of the documents.

/// Replaces the table under each `<!-- name -->` line of a Markdown page, and keeps all else.
pub fn refresh_page(page: &str, tables: &[(&str, String)]) -> String {
    let (mut refreshed, mut replacing) = (String::new(), false);
    for line in page.split_inclusive('\n') {
        if replacing && line.starts_with('|') {
            continue;
        }
        refreshed += line;
        let table = tables.iter().find(|(name, _)| line.trim_end() == format!("<!-- {name} -->"));
        replacing = table.is_some();
        refreshed.extend(table.map(|(_, table)| table.as_str()));
    }
    refreshed
}

#[cfg(test)]
mod tests {
    use super::*;

    #[test]
    fn only_a_marked_table_is_replaced() {
        let page = "| kept |\n\n<!-- figures -->\n| old |\n| old |\n\nWords.\n";
        let refreshed = refresh_page(page, &[("figures", "| new |\n".into())]);
        assert_eq!(refreshed, "| kept |\n\n<!-- figures -->\n| new |\n\nWords.\n");
    }
}
