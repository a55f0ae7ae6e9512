-- The items of a pattern, as a list.
create macro pattern_items(text) as regexp_extract_all(text, '\S+');

-- The same in lower case, with both kinds of apostrophe.
create macro pattern_words(text) as pattern_items(lower(replace(text, '’', '''') || ' ' || replace(text, '''', '’')))
