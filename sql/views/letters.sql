-- One branch of the macro with_letters, for one language.
when coalesce(list_contains($models, model::varchar), list_contains($corpora, corpus::varchar), $is_the_only_language)
    then coalesce(nullif($respelled, ''), spelling)
