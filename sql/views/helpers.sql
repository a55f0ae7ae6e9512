-- The spelling under which a form is counted, as far as SQL can follow text/spelling.py.
create macro spelling(form) as case
    when regexp_full_match(form, '[ -%''-~]*') then form
    else replace(replace(replace(replace(replace(replace(replace(replace(
        nfc_normalize(regexp_replace(form, '[-\x{2010}\x{ad}][ \t]*\r?\n[ \t]*|[\x{ad}\x{200e}\x{200f}\x{2060}]', '', 'g')),
        '’', ''''), 'ʼ', ''''), '&#39;', ''''), '&apos;', ''''), '&quot;', '"'), 'ﬁ', 'fi'), 'ﬂ', 'fl'), '&amp;', '&')
end;

-- The items of a pattern, as a list.
create macro pattern_items(text) as regexp_extract_all(text, '\S+');

-- The same in lower case, with both kinds of apostrophe.
create macro pattern_words(text) as pattern_items(lower(replace(text, '’', '''') || ' ' || replace(text, '''', '’')));

-- A name, or an error if it is not among the known ones.
create macro known(kind, name, names) as case
    when name is null or list_contains(names, name::varchar) then name::varchar
    else error('no ' || kind || ' named "' || name || '". Choose from: ' || array_to_string(names, ', '))
end;

create macro a_corpus(name) as known('corpus', name, $corpora);
create macro a_model(name) as known('model', name, $models);
create macro tags_of(name) as list_sort(list_distinct(
    case when name is null then flatten($tags) else $tags[list_position($models, a_model(name))] end
))
