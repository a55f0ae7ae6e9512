-- The code point of an HTML entity: any numbered one, and the named ones of XML, Latin-1 and common punctuation.
create macro entity_code(entity) as case
    when entity ilike '&#x%' then try_cast('0x' || entity[4:-2] as integer)
    when entity like '&#%' then try_cast(entity[3:-2] as integer)
    else coalesce(
        unicode('&<>"''‘’“”–—…•€Œœ'[list_position(string_split(
            'amp lt gt quot apos lsquo rsquo ldquo rdquo ndash mdash hellip bull euro OElig oelig', ' '
        ), entity[2:-2])]),
        159 + list_position(string_split(
            'nbsp iexcl cent pound curren yen brvbar sect uml copy ordf laquo not shy reg macr deg plusmn sup2 sup3 '
            || 'acute micro para middot cedil sup1 ordm raquo frac14 frac12 frac34 iquest Agrave Aacute Acirc Atilde '
            || 'Auml Aring AElig Ccedil Egrave Eacute Ecirc Euml Igrave Iacute Icirc Iuml ETH Ntilde Ograve Oacute Ocirc '
            || 'Otilde Ouml times Oslash Ugrave Uacute Ucirc Uuml Yacute THORN szlig agrave aacute acirc atilde auml '
            || 'aring aelig ccedil egrave eacute ecirc euml igrave iacute icirc iuml eth ntilde ograve oacute ocirc '
            || 'otilde ouml divide oslash ugrave uacute ucirc uuml yacute thorn yuml', ' '
        ), entity[2:-2])
    )
end;

-- The character that an entity stands for, or null. HTML reads the numbers 128 to 159 as Windows does.
-- The list of one code gives that a name; a macro's argument would be written out, and compiled, at each use.
create macro entity_character(entity) as list_transform([entity_code(entity)], lambda code: case
    when code between 128 and 159 then nullif('€_‚ƒ„…†‡ˆ‰Š‹Œ_Ž__‘’“”•–—˜™š›œ_žŸ'[code - 127], '_')
    when code between 32 and 126 or code between 160 and 55295 or code between 57344 and 1114111 then chr(code)
end)[1];

create macro without_entities(form) as case
    when not contains(form, '&') then form
    else list_aggregate(list_transform(
        regexp_extract_all(form, '&#?[A-Za-z0-9]+;|&|[^&]+'),
        lambda piece: coalesce(case when piece like '&%;' then entity_character(piece) end, piece)
    ), 'string_agg', '')
end;

create macro without_ligatures(form) as
replace(replace(replace(replace(replace(form, 'ﬀ', 'ff'), 'ﬁ', 'fi'), 'ﬂ', 'fl'), 'ﬃ', 'ffi'), 'ﬄ', 'ffl');

-- A word that is hyphenated at a line's end is joined. The other marks go, and so does white space at either end.
create macro without_invisible(form) as regexp_replace(
    regexp_replace(
        form,
        '[-\x{2010}\x{ad}][ \t\x1f]*\r?\n[ \t\x1f]*'
        || '|[\x{ad}\x{200e}\x{200f}\x{202a}-\x{202e}\x{2060}-\x{2064}\x{2066}-\x{2069}\x{61c}\x{180e}\x{34f}]',
        '', 'g'
    ),
    '^[\t-\r\x{85}\pZ]+|[\t-\r\x{85}\pZ]+$', '', 'g'
);

-- A quick test that most forms pass, and only those that are their own spelling: ASCII but for &, or a word that
-- also has the letters of most European languages, or some quotes and dashes.
create macro is_plain(form) as regexp_full_match(form, '[ -%''-~]*|[!-%''-~À-ɏΆΈ-ώЀ-џ«»–—‘“”„…]*');

-- The spelling under which a form is counted. It is that of text/spelling.py, but for the rarer names of entities.
create macro spelling(form) as case
    when is_plain(form) then form
    else coalesce(
        nullif(translate(without_ligatures(nfc_normalize(without_invisible(without_entities(form)))), '’ʼ', ''''''), ''),
        form
    )
end;

-- A spelling with one letter for those that the language writes in two ways, as Russian ё and е. The language is that
-- of the model, or else of the corpus, or else the one that all the models share.
create macro with_letters(spelling, corpus, model) as $with_letters;

-- The items of a pattern, as a list.
create macro pattern_items(text) as regexp_extract_all(text, '\S+');

-- A name, or an error if it is not among the known ones.
create macro known(kind, name, names) as case
    when name is null or list_contains(names, name::varchar) then name::varchar
    else error('no ' || kind || ' named "' || name || '". Choose from: ' || array_to_string(names, ', '))
end;

create macro a_corpus(name) as known('corpus', name, $corpora);
create macro a_model(name) as known('model', name, $models);

-- The corpora or models that an analysis's argument stands for. These lists are constants, so a filter on them drops
-- whole branches of a view before any file is read.
create macro corpora_of(name) as if(name is null, $corpora, [a_corpus(name)]);
create macro models_of(name) as if(name is null, $models, [a_model(name)]);
create macro with_gold(corpora) as list_intersect(corpora, $gold_corpora);
create macro with_deciding_rules(models) as list_intersect(models, $deciding_models);  -- those that fill tagged.rule
create macro with_conditions(models) as list_intersect(models, $conditional_models);  -- those in rule_conditions
create macro is_chosen(corpus, model, corpora, models) as list_contains(corpora, corpus) and list_contains(models, model);

-- A form with its tag as one number, by which tokens are counted and joined several times as fast as by strings.
-- Among ten million forms, the chance that any two share a key is 3 in a million.
create macro word_key(corpus, model, form, tag) as hash(corpus, model, form, tag);
create macro edge_key(model) as hash(model);  -- for what is beyond either end of a sentence

create macro coarse_of(upos) as if(list_contains($coarse, upos), upos, $coarse[list_position($upos, upos)]);

create macro tags_of(name) as list_sort(list_distinct(
    case when name is null then flatten($tags) else $tags[list_position($models, a_model(name))] end
))
