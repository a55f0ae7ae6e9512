-- One row per value of a column of documents: the matches in its documents, their tokens, and the rate.
select
    documents.$column as value,
    sum(found.n)::bigint as n,
    sum(found.tokens)::bigint as tokens,
    round(1e6 * sum(found.n) / sum(found.tokens), 2) as per_million
from found
inner join documents on found.doc_id = documents.doc_id and documents.corpus = $corpus
group by all
order by value asc
