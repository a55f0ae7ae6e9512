-- The items of a pattern, as a list.
create macro pattern_items(text) as regexp_extract_all(text, '\S+')
